"""Keyword options, and their translation into the command's flags, which the library checks."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np

Flags = list[tuple[str, str]]


class HardwareOptions(TypedDict, total=False):
    backend: Literal["auto", "cuda", "cpu", "reference"]
    threads: int
    device: int


class ModelOptions(TypedDict, total=False):
    model: Literal["sv", "sv-t", "sv-leverage", "arch"]
    fixed: Mapping[str, float]
    seed: int


class FitOptions(ModelOptions, HardwareOptions, total=False):
    particles: int


class CloudOptions(FitOptions, total=False):
    algorithm: str
    refresh: bool
    resampling: Literal["systematic", "stratified", "multinomial", "residual"]
    ess_threshold: float
    bandwidth: float
    jitter: Literal["mu", "alpha"]
    prior: Literal["default", "casarin-marin"] | Mapping[str, tuple[float, float]]
    warmup: int
    start: Literal["refresh", "mcmc"]


class FilterOptions(CloudOptions, total=False):
    levels: Sequence[float]
    band: float
    periods_per_year: float
    risk: bool


class ReadOptions(TypedDict, total=False):
    column: str | int
    prices: bool
    demean: bool
    since: str | datetime.date
    until: str | datetime.date
    encoding: str
    separator: str
    decimal: Literal["point", "comma"]
    date_order: Literal["dmy", "mdy", "ymd"]
    missing: str | Sequence[str]
    duplicates: Literal["first", "last"]
    sort: bool


# The flags that False and True stand for.
SWITCHES = {
    "refresh": ("--no-refresh", ""),
    "risk": ("--no-risk", ""),
    "prices": ("--returns", "--prices"),
    "demean": ("", "--demean"),
    "sort": ("", "--sort"),
}
RENAMED = {"since": "--from", "until": "--to"}


def to_flags(options: Mapping[str, Any], known: type) -> Flags:
    """Raises TypeError for a name that the TypedDict `known` lacks. None keeps the default."""
    flags = []
    for name, value in options.items():
        if name not in known.__annotations__:
            names = ", ".join(sorted(known.__annotations__))
            raise TypeError(f"there is no option '{name}' here; choose among {names}")
        if value is not None:
            flags += _flags_of(name, value)
    return flags


def _flags_of(name: str, value: Any) -> Flags:
    if name in SWITCHES:
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        flag = SWITCHES[name][bool(value)]
        return [(flag, "")] if flag else []
    flag = RENAMED.get(name, "--" + name.replace("_", "-"))
    if isinstance(value, Mapping):
        return [(flag, f"{key}={_join(item, ':')}") for key, item in value.items()]
    if name == "missing" and not isinstance(value, str):
        return [(flag, str(item)) for item in value]
    return [(flag, _join(value, ","))]


def _join(value: object, separator: str) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return separator.join(map(str, value))
    return str(value)
