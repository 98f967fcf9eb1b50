"""The keywords that several functions take: their types, and their help."""

import datetime
import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

Backend = Literal["auto", "cuda", "cpu", "reference"]
Resampling = Literal["systematic", "stratified", "multinomial", "residual"]
Jitter = Literal["mu", "alpha"]
Prior = Literal["default", "casarin-marin"] | Mapping[str, tuple[float, float]]
Start = Literal["refresh", "mcmc"]
Date = str | datetime.date

HELP = {
    "prices": "The values are prices, to become 100 log returns.",
    "demean": "Take the mean off the returns.",
    "horizon": "Also forecast each period up to this many ahead, in `term_structure`.",
    "draws": "How many posterior draws to keep, in `draws`.",
    "paths": "How many paths to simulate up to `horizon`, in `paths`.",
    "smooth": "Also estimate the volatility at each time given all the data, in `smoothed`.",
    "progress": "Show a progress bar. The default does so on a terminal or in a notebook.",
    "model": 'One of "sv", "sv-t", "sv-leverage", "sv2" and "arch". "sv2" forecasts best.',
    "fixed": 'Parameters that are known, like {"phi": 0.97}.',
    "prior": 'Priors in place of the model\'s own, like {"mu": (0, 3)}; or "casarin-marin".',
    "seed": "Of the random numbers.",
    "particles": "More make the estimates steadier, and take longer.",
    "warmup": "The returns that are taken together before the filter starts.",
    "levels": "Of value at risk and expected shortfall, besides 0.99.",
    "band": "The probability inside each credible band and interval.",
    "periods_per_year": "For annualising. The default goes by the dates, or is 252.",
    "seasonal": "Allow for the time of day, and for the bar that opens a session.",
    "risk": "Forecast at each step. Without that there are no risk columns, back-tests or checks.",
    "backend": "Where to compute. The default is the best present.",
    "threads": "Of the cpu back end. The default takes every core.",
    "device": "The GPU's number in `svpf devices`.",
    "algorithm": '"auto", or a published filter such as "sir-p" or "apf".',
    "refresh": "Now and then draw the cloud again from the posterior.",
    "resampling": "How ancestors are chosen.",
    "ess_threshold": "Resample below this share of the particles. The default is the algorithm's.",
    "bandwidth": "Of the jitter, from 0 to 1. The default falls with the number of particles.",
    "jitter": "Jitter the level of the log-variance, or its intercept.",
    "start": "How the warm-up draws the first cloud.",
}

_Function = TypeVar("_Function", bound=Callable[..., Any])


def with_help(function: _Function) -> _Function:
    """Adds the help of each keyword that the docstring's last section, "Args:", leaves out."""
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
