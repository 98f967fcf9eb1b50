"""From keywords to the library's structs. The library checks how the options go together."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from enum import Enum
from functools import partial, reduce
from typing import Any

import numpy as np

from svpf import _core
from svpf._authoring.toolchain import Kernels
from svpf._modules import loadable

MOST_PARTICLES = 10**9


def real(name: str, value: Any) -> float:
    try:
        number = math.nan if isinstance(value, bool | np.bool_) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"`{name}`: {value!r} is not a number")
    return number


def count(name: str, value: Any, least: int, most: int) -> int:
    """Takes 1e6 as well as 1000000."""
    number = real(name, value)
    whole = int(value) if isinstance(value, int | np.integer) else int(number)
    if not (number.is_integer() and least <= whole <= most):
        raise ValueError(f"`{name}`: give a whole number from {least} to {most}, not {value!r}")
    return whole


def choice(name: str, value: Any, kind: type[Enum]) -> Enum:
    meanings = kind.__members__
    if str(value) not in meanings:
        raise ValueError(f"`{name}`: {value!r} is not one of {', '.join(meanings)}")
    return meanings[str(value)]


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _text(_name: str, value: Any) -> str:
    return str(value)


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _named(name: str, value: Any, example: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"`{name}`: write it like {example}")
    return {str(key): item for key, item in value.items()}


def _texts(_name: str, value: Any) -> list[str]:
    return list(map(str, _items(value)))


def _where(name: str, value: Any) -> dict[str, str]:
    return {key: str(item) for key, item in _named(name, value, "{'ticker': 'AAPL'}").items()}


def _fixed(name: str, value: Any) -> dict[str, float]:
    return {key: real(name, item) for key, item in _named(name, value, "{'phi': 0.97}").items()}


def _priors(name: str, value: Any) -> dict[str, _core.Prior]:
    if value in ("default", "casarin-marin"):
        return {}
    priors = {}
    for key, pair in _named(name, value, "{'mu': (0, 3)}, 'default' or 'casarin-marin'").items():
        if len(numbers := _items(pair)) != 2:
            raise ValueError(f"`{name}`: {key} needs two numbers, like (0, 3)")
        priors[key] = _core.Prior(*(real(name, number) for number in numbers))
    return priors


def _levels(name: str, value: Any) -> list[float]:
    """Results promise `var_99` and `es_99`, so that level is always among them."""
    return list(dict.fromkeys(real(name, level) for level in [*_items(value), 0.99]))


def _jitters_intercept(name: str, value: Any) -> bool:
    if value not in ("mu", "alpha"):
        raise ValueError(f"`{name}`: give 'mu' or 'alpha'")
    return bool(value == "alpha")


def _ahead(name: str, value: Any) -> list[int]:
    return sorted({count(name, periods, 1, 250) for periods in _items(value)})


def _events(_name: str, value: Any) -> _core.NewsCalendar:
    if isinstance(value, os.PathLike) or (isinstance(value, str) and os.path.isfile(value)):
        return _core.read_events(os.fspath(value))
    by_name = value if isinstance(value, Mapping) else {"": value}
    dates = [(str(name), _day(day)) for name, days in by_name.items() for day in _items(days)]
    return _core.NewsCalendar(dates)


def _day(day: Any) -> str:
    return str(day.astype("datetime64[s]") if isinstance(day, np.datetime64) else day)


def _kind(name: str, value: Any) -> Enum:
    return _core.SeriesKind["prices" if _switch(name, value) else "returns"]


def _separator(name: str, value: Any) -> str:
    words = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
    character = words.get(str(value), str(value))
    if len(character.encode()) != 1:
        raise ValueError(f"`{name}`: give one character, or comma, semicolon, tab or space")
    return character


# Each keyword's member of a Request, and how its value is taken.
_MEMBERS: dict[str, tuple[str, Callable[[str, Any], object]]] = {
    "model": ("model", _text),
    "backend": ("hardware.backend", partial(choice, kind=_core.BackendKind)),
    "threads": ("hardware.threads", partial(count, least=0, most=1024)),
    "device": ("hardware.device", partial(count, least=0, most=1023)),
    "mixed_gpus": ("hardware.mixed_gpus", _switch),
    "fixed": ("options.fixed", _fixed),
    "seed": ("options.seed", partial(count, least=0, most=2**64 - 1)),
    "particles": ("options.particles", partial(count, least=1, most=MOST_PARTICLES)),
    "algorithm": ("options.algorithm", partial(choice, kind=_core.Algorithm)),
    "refresh": ("options.refresh", _switch),
    "resampling": ("options.resampling", partial(choice, kind=_core.Resampling)),
    "ess_threshold": ("options.ess_threshold", real),
    "bandwidth": ("options.bandwidth", real),
    "jitter": ("options.jitter_intercept", _jitters_intercept),
    "prior": ("options.priors", _priors),
    "warmup": ("options.warmup", partial(count, least=2, most=1_000_000)),
    "start": ("options.start", partial(choice, kind=_core.StartMethod)),
    "levels": ("options.risk.levels", _levels),
    "band": ("options.risk.band", real),
    "periods_per_year": ("options.risk.periods_per_year", real),
    "risk": ("options.risk.each_step", _switch),
    "seasonal": ("options.seasonal", _switch),
    "events": ("news", _events),
    "ahead": ("options.risk.ahead", _ahead),
    "realized": ("input.realized", _text),
    "measures": ("input.measures", _switch),
    "column": ("input.column", _text),
    "prices": ("input.kind", _kind),
    "demean": ("input.demean", _switch),
    "since": ("input.from", _text),
    "until": ("input.to", _text),
    "encoding": ("input.encoding", _text),
    "separator": ("input.separator", _separator),
    "decimal": ("input.decimal", partial(choice, kind=_core.Decimal)),
    "date_order": ("input.date_order", partial(choice, kind=_core.DateOrder)),
    "missing": ("input.missing", _texts),
    "duplicates": ("input.duplicates", partial(choice, kind=_core.Duplicates)),
    "sort": ("input.sort", _switch),
    "where": ("input.where", _where),
    "drop_stale": ("input.drop_stale", _switch),
    "skip": ("input.skip", _texts),
    "simple_returns": ("input.simple_returns", _switch),
}


def options_in(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a function's `locals()` that are a filter's options, and are not None."""
    return {
        name: value
        for name, value in arguments.items()
        if name in _MEMBERS and not _MEMBERS[name][0].startswith("input.") and value is not None
    }


def to_request(
    options: Mapping[str, Any],
    many: bool = False,
    series: str = "",
    *,
    kernels: Kernels = Kernels.NONE,
    filters: bool = True,
    past: bool = False,
) -> _core.Request:
    """None keeps the default. Unless it is for `many`, it takes the events of that `series`.

    The last three say what a model in Python is compiled for, as for `loadable`.
    """
    request = _core.Request()
    if hasattr(options.get("fixed"), "estimates"):
        options = {**options, "fixed": options["fixed"].estimates}
    for name, value in options.items():
        if value is not None and name != "model":
            path, take = _MEMBERS[name]
            *owners, member = path.split(".")
            setattr(reduce(getattr, owners, request), member, take(name, value))
    request.options.casarin_marin_prior = options.get("prior") == "casarin-marin"
    if options.get("model") is not None:  # last, so that a bad option is named before any wait
        request.model = loadable(options, kernels, filters, past)
    if not many:
        request.choose_events(series)
    return request
