"""The class from which a model in Python derives."""

import os
import runpy
import sys
from collections.abc import Callable
from typing import Any

from svpf import _core
from svpf._authoring.cache import Source, module_of
from svpf._authoring.emit import emit
from svpf._authoring.errors import mistake
from svpf._authoring.plan import make_plan
from svpf._authoring.toolchain import Kernels, Target
from svpf._authoring.tracing import trace


class _Text(str):
    """A prompt or a notebook shows it as it is."""

    __repr__ = str.__str__


class Model:
    """A model of your own. Give an instance wherever a built-in model's name would go.

    Each attribute that is a law of `svpf.laws` is a parameter, with that prior. The three methods
    run once, on symbols, and are compiled:

        initial(self)                the state before the first observation
        transition(self, x, data)    the next state
        observation(self, x, data)   the law of the observation

    The first two return a law or a value, or a dictionary of those for several states.
    `data.news` is this row's input of that name. `data.previous` has the inputs of the row
    before, its observation `y`, and whether that was `seen`.
    """

    name: str | None = None
    """In results and checkpoints. The default is the name of the class."""
    nearly_normal: bool = False
    """Says that a Gaussian filter can follow its two states. Their form is checked."""
    returns: bool | None = None
    """Whether the data are returns, which may be stale. The default goes by the model's form."""

    initial: Callable[..., Any]
    transition: Callable[..., Any]
    observation: Callable[..., Any]

    def explain(self) -> str:
        """Which method learns the model, why, what results it gets, and how to make it faster."""
        return _Text(make_plan(trace(self)).explain())

    @property
    def source(self) -> str:
        """The model in C++."""
        return _Text(source_of(self).text)


def source_of(model: Model) -> Source:
    traced = trace(model)
    parameters = [each.name for each in traced.parameters]
    return Source(traced.name, emit(make_plan(traced)), parameters, traced.inputs)


def _from_file(text: str) -> Model:
    path, _, name = text.rpartition(":") if ".py:" in text else (text, "", "")
    if not os.path.isfile(path):
        raise ValueError(f"cannot read the model '{path}': there is no such file")
    sys.path.insert(0, folder := os.path.dirname(os.path.abspath(path)))
    try:
        names = runpy.run_path(path, run_name="svpf_model_file")
    finally:
        sys.path.remove(folder)
    models = {key: each for key, each in names.items() if is_model(each) and each is not Model}
    if name not in models:
        choices = ", ".join(f"{path}:{key}" for key in models) or "a file with a svpf.Model in it"
        raise ValueError(f"'{text}' names no model; give {choices}")
    found = models[name]
    return found if isinstance(found, Model) else found()


def is_model(value: Any) -> bool:
    return isinstance(value, Model) or (isinstance(value, type) and issubclass(value, Model))


def prepared(value: Any) -> str | Source:
    """A built-in model's name, a path that holds in any working folder, or a model's source."""
    if isinstance(value, Source):
        return value
    if is_model(value):
        return source_of(value if isinstance(value, Model) else value())
    if hasattr(value, "transition") or hasattr(value, "observation"):
        raise mistake("a model's class must derive from svpf.Model.")
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    if text.endswith(".py") or ".py:" in text:
        return source_of(_from_file(text))
    is_path = isinstance(value, os.PathLike) or any(mark in text for mark in "./")
    return os.path.abspath(text) if is_path else text


def target_for(kernels: Kernels, backend: str, on_the_host: bool = False) -> Target:
    """The small filters run `on_the_host` for draws of the past, whatever the back end."""
    host = Kernels.SMALL_FILTERS if on_the_host else Kernels.NONE
    if backend == "cpu":
        return Target(kernels | host)
    gpus = tuple(sorted(set(_core.gpu_architectures()))) if backend == "cuda" and kernels else ()
    return Target(host, kernels if gpus else Kernels.NONE, gpus)


def whole_module(source: Source) -> str:
    """With every kernel, for this machine's processor and any GPUs."""
    gpus = tuple(sorted(set(_core.gpu_architectures())))
    return str(module_of(source, Target(Kernels.ALL, Kernels.ALL if gpus else Kernels.NONE, gpus)))


def compile(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a compiled model, for the command's `--model FILE` on this machine and its like."""
    source = prepared(model)
    if not isinstance(source, Source):
        raise TypeError(f"give a svpf.Model to compile, not {model!r}")
    with open(whole_module(source), "rb") as module:
        _core.write_file(os.fspath(path), module.read(), False)
