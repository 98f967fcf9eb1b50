"""The keywords that each function takes."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict


class HardwareOptions(TypedDict, total=False):
    backend: Literal["auto", "cuda", "cpu", "reference"]
    threads: int
    device: int


class ModelOptions(TypedDict, total=False):
    model: str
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
    seasonal: bool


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
    where: Mapping[str, str | int]
    drop_stale: bool
    skip: str | int | datetime.date | Sequence[str | int | datetime.date]
