"""From a model as the user gives it to the name or the path that the library loads."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from svpf import _core
from svpf._authoring.cache import Source, module_of
from svpf._authoring.model import prepared, target_for
from svpf._authoring.toolchain import Kernels


def filter_kernels(source: Source, options: Mapping[str, Any]) -> Kernels:
    """Those that a filter with these options runs."""
    fixed = options.get("fixed") or {}
    learns = not all(name in fixed for name in source.parameters)
    found = Kernels.LEARNING | Kernels.SMALL_FILTERS if learns else Kernels.FIXED
    if options.get("algorithm") not in (None, "auto") or options.get("ess_threshold") == 1:
        found |= Kernels.OTHER_ALGORITHMS
    return found | (Kernels.FUTURES if np.any(options.get("ahead")) else Kernels.NONE)


def loadable(options: Mapping[str, Any], kernels: Kernels, filters: bool, past: bool) -> str:
    """Compiles a model that is written in Python, if it must, with these kernels.

    If it `filters`, it also gets those for the options. Draws of the `past` need the host's.
    """
    model = prepared(options["model"])
    if not isinstance(model, Source):
        return model
    kernels |= filter_kernels(model, options) if filters else Kernels.NONE
    backend = str(options.get("backend") or "auto")
    if backend == "auto" and kernels:
        backend = "cuda" if options.get("device") is not None else _core.best_backend()[0]
    on_the_host = past or options.get("start") == "mcmc"
    return str(module_of(model, target_for(kernels, backend, on_the_host)))
