"""Follow stochastic volatility, and learn its parameters, with a particle filter.

Options have the names and the defaults of the `svpf` command's flags. Bad input raises ValueError,
a failed filter or GPU raises RuntimeError, and advice comes as RuntimeWarning.
"""

import importlib.metadata as _metadata

from svpf import laws, models
from svpf._authoring.errors import ModelError
from svpf._authoring.model import Model, compile
from svpf._batch import Batch
from svpf._choice import Choice, choose
from svpf._filter import Filter, filter
from svpf._fit import Fit, fit
from svpf._likelihood import log_likelihood
from svpf._many import filter_many
from svpf._portfolio import Portfolio, portfolio
from svpf._read import read
from svpf._results import Result, Summary
from svpf._series import simulate
from svpf._tail import Tail, tail

__all__ = [
    "Batch",
    "Choice",
    "Filter",
    "Fit",
    "Model",
    "ModelError",
    "Portfolio",
    "Result",
    "Summary",
    "Tail",
    "choose",
    "compile",
    "filter",
    "filter_many",
    "fit",
    "laws",
    "log_likelihood",
    "models",
    "portfolio",
    "read",
    "simulate",
    "tail",
]
__version__ = _metadata.version("svpf")

# Pickles then hold the public names, and outlive any move between the private modules.
for _class in (Batch, Choice, Filter, Fit, Model, ModelError, Portfolio, Result, Summary, Tail):
    _class.__module__ = __name__
