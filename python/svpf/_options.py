"""The keywords that several functions take: their types, and their help."""

import datetime
import functools
import inspect
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, Protocol, TypedDict, TypeVar, cast, get_args

from svpf._authoring import model as authoring

Backend = Literal["auto", "cuda", "cpu", "reference"]
Resampling = Literal["systematic", "stratified", "multinomial", "residual"]
Jitter = Literal["mu", "alpha"]
Prior = Literal["default", "casarin-marin"] | Mapping[str, tuple[float, float]]
Start = Literal["refresh", "mcmc"]
Model = str | os.PathLike[str] | authoring.Model
Date = str | datetime.date
Events = Iterable[Date] | Mapping[str, Iterable[Date]] | os.PathLike[str]


class Fitted(Protocol):
    """The result of `svpf.fit`."""

    @property
    def estimates(self) -> dict[str, float]: ...


Fixed = Mapping[str, float] | Fitted


class ChoiceOptions(TypedDict, total=False):
    """The keywords of a filter, each with its type and the library's default."""

    fixed: Annotated[Fixed | None, None]
    prior: Annotated[Prior, "default"]
    seed: Annotated[int, 1]
    particles: Annotated[int, 1_000_000]
    warmup: Annotated[int, 100]
    levels: Annotated[Sequence[float], (0.99,)]
    band: Annotated[float, 0.9]
    periods_per_year: Annotated[float | None, None]
    seasonal: Annotated[bool, False]
    events: Annotated[Events | None, None]
    ahead: Annotated[Sequence[int] | int, ()]
    backend: Annotated[Backend, "auto"]
    threads: Annotated[int | None, None]
    device: Annotated[int | None, None]


class _EngineOptions(ChoiceOptions, total=False):
    risk: Annotated[bool, True]
    algorithm: Annotated[str, "auto"]
    refresh: Annotated[bool, True]
    resampling: Annotated[Resampling, "systematic"]
    ess_threshold: Annotated[float | None, None]
    bandwidth: Annotated[float | None, None]
    jitter: Annotated[Jitter, "mu"]
    start: Annotated[Start, "refresh"]


class FilterOptions(_EngineOptions, total=False):
    model: Annotated[Model, "sv"]


class PortfolioOptions(_EngineOptions, total=False):
    mixed_gpus: Annotated[bool, False]


class ManyOptions(FilterOptions, PortfolioOptions, total=False):
    pass


HELP = {
    "prices": "The values are prices, to become 100 log returns.",
    "demean": "Take the mean off the returns.",
    "simple_returns": "The values are simple returns r, to become 100 log(1 + r).",
    "horizon": "Also forecast each period up to this many ahead, in `term_structure`.",
    "draws": "How many posterior draws to keep, in `draws`.",
    "paths": "How many paths to simulate up to `horizon`, in `paths`.",
    "smooth": "Also estimate the volatility at each time given all the data, in `smoothed`.",
    "smoothed_paths": "How many paths of the whole past to draw, in `smoothed_paths`.",
    "progress": "Show a progress bar. The default does so on a terminal or in a notebook.",
    "model": 'One of "sv", "sv-t", "sv-leverage", "sv2", "sv2x" and "arch", of which the two sv2 '
    "do best; or a `svpf.Model`; or the path of a compiled one.",
    "inputs": "A table of the model's inputs: by their names if it has any, or else in its order. "
    "The rows are matched to the series by their dates.",
    "future_inputs": "The same for each period of `horizon`, whose forecast needs them.",
    "fixed": 'Parameters that are known, like {"phi": 0.97}; or a result of `svpf.fit`.',
    "prior": 'Priors in place of the model\'s own, like {"mu": (0, 3)}; or "casarin-marin".',
    "seed": "Of the random numbers.",
    "particles": "More make the estimates steadier, and take longer.",
    "warmup": "The returns that are taken together before the filter starts.",
    "levels": "Of value at risk and expected shortfall, besides 0.99.",
    "band": "The probability inside each credible band and interval.",
    "periods_per_year": "For annualising. The default goes by the dates, or is 252.",
    "seasonal": "Allow for the time of day, and for the bar that opens a session.",
    "events": "The dates of planned news, or a file of them. For many series, also by name.",
    "ahead": "In every row, also forecast the sums of this many returns, like [5, 21].",
    "realized": "The column of a realized variance, for sv2x, in place of the high and the low.",
    "risk": "Forecast at each step. Without that there are no risk columns, back-tests or checks.",
    "backend": "Where to compute. The default is the best present.",
    "threads": "Of the host. The default takes every core.",
    "device": "The GPU's number in `svpf devices`.",
    "mixed_gpus": "Also use GPUs of other kinds than the first, whose last digits differ.",
    "algorithm": '"auto", or a published filter such as "sir-p" or "apf".',
    "refresh": "Now and then draw the cloud again from the posterior.",
    "resampling": "How ancestors are chosen.",
    "ess_threshold": "Resample below this share of the particles. The default is the algorithm's.",
    "bandwidth": "Of the jitter, from 0 to 1. The default falls with the number of particles.",
    "jitter": "Jitter the level of the log-variance, or its intercept.",
    "start": "How the warm-up draws the first cloud.",
}

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _spelled_out(function: _Function) -> _Function:
    """Shows `**options` as the keywords that it stands for, and refuses any other."""
    signature = inspect.signature(function)
    *parameters, last = signature.parameters.values()
    if last.kind != last.VAR_KEYWORD:
        return function
    for name, annotated in get_args(last.annotation)[0].__annotations__.items():
        kind, default = get_args(annotated)
        parameters.append(
            last.replace(name=name, kind=last.KEYWORD_ONLY, annotation=kind, default=default)
        )
    known = {parameter.name for parameter in parameters}

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - known:
            raise TypeError(
                f"{function.__qualname__}() got an unexpected keyword argument {name!r}"
            )
        return function(*arguments, **keywords)

    checked.__dict__["__signature__"] = signature.replace(parameters=parameters)
    return cast(_Function, checked)


def with_help(function: _Function) -> _Function:
    """Adds the help of each keyword that the docstring's last section, "Args:", leaves out."""
    function = _spelled_out(function)
    text = inspect.cleandoc(function.__doc__ or "")
    text += "" if "Args:" in text else "\n\nArgs:"
    for name in inspect.signature(function).parameters:
        if name in HELP and f"\n    {name}: " not in text:
            line = f"{name}: {HELP[name]}"
            text += "\n" + textwrap.fill(
                line, 96, initial_indent=" " * 4, subsequent_indent=" " * 8
            )
    function.__doc__ = text
    return function
