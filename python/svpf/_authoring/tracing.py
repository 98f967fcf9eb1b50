"""Runs a model's three methods once, on symbols."""

import copy
import inspect
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from svpf import laws
from svpf._authoring import draws
from svpf._authoring.errors import ModelError, Site, mistake
from svpf._authoring.formulas import INPUT, LAST_INPUT, LAST_Y, SEEN, STATE, Node, in_order, node
from svpf._authoring.priors import Parameter, not_a_prior, take_parameters
from svpf._authoring.values import Value, to_node

MOST = {"parameters": 16, "states": 8, "inputs": 8}  # as in svpf/model.hpp
_COLUMNS = {"y", "path", "time", "volatility"}  # of the tables that also hold states


@dataclass(frozen=True)
class Observation:
    family: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Traced:
    """A model's formulas. Those of the states are by name, and hold their draws."""

    name: str
    parameters: list[Parameter]
    inputs: dict[str, Site]  # where each is first read
    initial: dict[str, Node]
    transition: dict[str, Node]
    observation: Observation
    demands: list[draws.Demand]
    nearly_normal: bool
    returns: bool | None
    sites: dict[str, Site]  # of the methods

    def reads(self, kind: str) -> bool:
        formulas = (*self.transition.values(), *self.observation.arguments)
        return any(formula.depends_on(kind) for formula in formulas)


class _Named:
    """Gives a value by its name, as an attribute or as a key."""

    def _value(self, name: str) -> Any:
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return self._value(name)

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str):
            raise mistake('states and inputs go by name: write x.h, or x["h"].')
        return self._value(name)


class _States(_Named):
    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)

    def _value(self, name: str) -> Any:
        if name not in self._names:
            raise mistake(f"there is no state {name!r}; `initial` gives {_listed(self._names)}.")
        return Value(node(STATE, tag=name))

    def _not_a_number(self, *_: Any, **_options: Any) -> Any:
        raise mistake(f"`x` holds the states {_listed(self._names)}; write one, like x[name].")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _not_a_number
    __truediv__ = __rtruediv__ = __pow__ = __neg__ = __array_ufunc__ = _not_a_number


class _Row(_Named):
    def __init__(self, sites: dict[str, Site], before: bool) -> None:
        self._sites, self._before = sites, before

    def _value(self, name: str) -> Any:
        if self._before and name in ("y", "seen"):
            return Value(node(LAST_Y if name == "y" else SEEN))
        if name in ("y", "seen"):
            raise mistake(f"a model cannot see its own row's `{name}`; write data.previous.{name}.")
        if name == "previous":
            if self._before:
                raise mistake("a model sees only one row back. Keep an older value as a state.")
            return _Row(self._sites, before=True)
        self._sites.setdefault(name, Site.of_caller())
        return Value(node(LAST_INPUT if self._before else INPUT, tag=name))


def _listed(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names))


class _Tracer:
    def __init__(self, model: Any) -> None:
        self.model = copy.copy(model)
        self.parameters = take_parameters(self.model)
        self.demands: list[draws.Demand] = []
        self.inputs: dict[str, Site] = {}
        self.sites: dict[str, Site] = {}

    def call(self, name: str, *arguments: Any) -> Any:
        method = getattr(self.model, name, None)
        form = f"def {name}({', '.join(['self', 'x', 'data'][: 1 + len(arguments)])})"
        if not callable(method):
            raise mistake(f"the model lacks a method: write `{form}`.")
        self.sites[name] = Site.of_end(method)
        try:
            inspect.signature(method).bind(*arguments)
        except TypeError:
            code = method.__code__
            site = Site(code.co_filename, code.co_firstlineno)
            raise mistake(f"write this method as `{form}`.", site) from None
        try:
            return method(*arguments)
        except TypeError as error:
            raise self._bad_attribute(error) or error from None

    def _bad_attribute(self, error: TypeError) -> Exception | None:
        """A tuple or a text where a prior should be shows only when it is used."""
        trace = error.__traceback__
        while trace is not None:
            site = Site(trace.tb_frame.f_code.co_filename, trace.tb_lineno)
            for name in re.findall(r"self\.(\w+)\b(?![\[(.])", str(site)):
                value = getattr(self.model, name, 0)
                if value is None or isinstance(value, tuple | str):
                    return not_a_prior(self.model, name)
            trace = trace.tb_next
        return None

    def states(self, name: str, *arguments: Any) -> tuple[dict[str, Node], bool]:
        """And whether they came as a dictionary."""
        with draws.running(name) as method:
            given = self.call(name, *arguments)
            named = isinstance(given, Mapping)
            try:
                found = {
                    key: to_node(each.draw() if isinstance(each, laws.Law) else each)
                    for key, each in (given if named else {"x": given}).items()
                }
            except ModelError:
                found = {}
        if not found or not all(isinstance(key, str) for key in found):
            raise mistake(
                f"`{name}` must return a law or a value, or a dictionary of those by the states' "
                f"names; not {given!r}.",
                self.sites[name],
            )
        self.demands += method.demands
        return found, named

    def observation(self, *arguments: Any) -> Observation:
        with draws.running("observation") as method:
            law = self.call("observation", *arguments)
            if type(law).__name__ not in laws.__all__:
                raise mistake(
                    f"`observation` must return a law of svpf.laws, such as a Normal; not {law!r}.",
                    self.sites["observation"],
                )
            if isinstance(law, laws.Categorical):
                found = Observation("Point", (to_node(law.draw()),))
            else:
                found = Observation(type(law).__name__, law._used())
        self.demands += method.demands
        return found


def trace(model: Any) -> Traced:
    tracer = _Tracer(model)
    initial, named = tracer.states("initial")
    x = _States(initial) if named else Value(node(STATE, tag="x"))
    data = _Row(tracer.inputs, before=False)
    transition, _ = tracer.states("transition", x, data)
    if transition.keys() != initial.keys():
        raise mistake(
            f"`transition` gives the states {_listed(transition)}, and `initial` gives "
            f"{_listed(initial)}. Return the same names from both.",
            tracer.sites["transition"],
        )
    name, nearly_normal, returns = (
        None if isinstance(value := getattr(tracer.model, each), Value) else value
        for each in ("name", "nearly_normal", "returns")
    )
    traced = Traced(
        str(name or type(model).__name__),
        tracer.parameters,
        tracer.inputs,
        initial,
        transition,
        tracer.observation(x, data),
        tracer.demands,
        bool(nearly_normal),
        returns,
        tracer.sites,
    )
    for fault in _faults(traced):
        raise mistake(fault, tracer.sites["initial"])
    return traced


def _faults(model: Traced) -> Iterator[str]:
    parameters = [parameter.name for parameter in model.parameters]
    counts = {"parameters": parameters, "states": model.initial, "inputs": model.inputs}
    for what, names in counts.items():
        if len(names) > MOST[what]:
            yield f"a model may have {MOST[what]} {what}, and this has {len(names)}."
    names = [*model.initial, *parameters]
    for name in names:
        if not name or not name.isprintable() or set(name) & set(',"') or name[0] in "=+-@":
            yield f"{name!r} cannot head a column of a CSV file; give it another name."
        if names.count(name) > 1 or name in _COLUMNS or name in parameters and name == "x":
            yield f"{name!r} is the name of another column of the results; give it another name."
    for formulas in (model.initial.values(), model.transition.values()):
        if any(each.number != each.number for each in in_order(formulas)):
            yield "a formula of plain numbers in this model is NaN; check its constants."
