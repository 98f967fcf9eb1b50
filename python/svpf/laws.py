"""Laws, for a model's priors, its states and its observation.

An argument is a number or, inside a model's methods, any formula. As a prior, a law's support is
the parameter's range. Two more priors are `np.sqrt(InverseGamma(shape, scale))`, for an sd, and
`2 + Gamma(shape, rate)`, for degrees of freedom.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NoReturn

import numpy as np

from svpf._authoring import draws, formulas
from svpf._authoring.errors import Site, mistake
from svpf._authoring.formulas import Node, make
from svpf._authoring.values import Value, to_node

__all__ = [
    "Bernoulli",
    "Beta",
    "Categorical",
    "Exponential",
    "Gamma",
    "HalfNormal",
    "InverseGamma",
    "Laplace",
    "Law",
    "LogNormal",
    "Normal",
    "Poisson",
    "SkewedT",
    "StudentT",
    "Uniform",
]

Number = Any  # a float, or a formula


@dataclass(eq=False)
class Law:
    """What the laws share."""

    _positive: ClassVar[tuple[str, ...]] = ()  # the arguments that must be

    def __post_init__(self) -> None:
        self._site = Site.of_caller()
        self._arguments = tuple(to_node(getattr(self, each.name)) for each in fields(self))
        self._check()

    def _check(self) -> None:
        for margin, fault in self._demands():
            if margin.number is not None and not margin.number >= 0:
                raise mistake(f"this is no law: {fault}.")

    def _demands(self) -> Iterator[tuple[Node, str]]:
        for each, argument in zip(fields(self), self._arguments, strict=True):
            must_be = each.name in self._positive
            if must_be or (argument.number is not None and math.isnan(argument.number)):
                yield argument, f"the `{each.name}` of the {type(self).__name__} is negative or NaN"

    def _used(self) -> tuple[Node, ...]:
        """Its arguments. The method that is running takes note of what they must be."""
        method = draws.current()
        for margin, fault in self._demands():
            method.demands.append(draws.Demand(margin, f"in `{method.name}`, {fault}"))
        return self._arguments

    def _guarded(self, formula: Node) -> Node:
        """NaN where the law does not exist, since a draw would not show that."""
        for margin, _ in self._demands():
            formula = make("guard", margin, formula)
        return formula

    def _draw(self, serial: int) -> Node:
        arguments = (*self._arguments[:-1], self._guarded(self._arguments[-1]))
        return formulas.node(formulas.DRAW, *arguments, tag=(type(self).__name__, serial))

    def draw(self) -> Any:
        """A value for use in a formula. Each call makes a new, independent draw."""
        method = draws.current()
        if method.name == "observation" and not isinstance(self, Bernoulli | Categorical):
            raise mistake(
                "in `observation` only a Bernoulli or a Categorical may be drawn. Return the "
                f"{type(self).__name__} itself, or make its draw a state."
            )
        self._used()
        return Value(self._draw(next(method.serials)))

    def _not_a_number(self, *_: Any) -> NoReturn:
        raise mistake(
            "a law is not a number. Inside a model's methods, write `.draw()` after it. A prior is "
            "a plain law, np.sqrt(InverseGamma(...)) or 2 + Gamma(...)."
        )

    __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _not_a_number
    __pow__ = __neg__ = __lt__ = __gt__ = __le__ = __ge__ = __float__ = _not_a_number

    def __add__(self, other: Any) -> "Law":
        if type(self) is Gamma and isinstance(other, int | float) and other == 2:
            return _AboveTwo(self.shape, self.rate)
        self._not_a_number()

    __radd__ = __add__

    def __array_ufunc__(self, ufunc: np.ufunc, *_: Any, **_options: Any) -> "Law":
        if type(self) is InverseGamma and ufunc is np.sqrt:
            return _RootInverseGamma(self.shape, self.scale)
        self._not_a_number()


@dataclass(eq=False)
class Normal(Law):
    mean: Number = 0
    sd: Number = 1
    _positive = ("sd",)

    def _draw(self, serial: int) -> Node:
        mean, sd = self._arguments
        noise = make("mul", self._guarded(sd), formulas.node(formulas.NORMAL, tag=serial))
        return make("add", mean, noise)


@dataclass(eq=False)
class StudentT(Law):
    """`sd` is its sd, and not its scale, so `nu` must be above 2."""

    nu: Number
    mean: Number = 0
    sd: Number = 1
    _positive = ("sd",)

    def _demands(self) -> Iterator[tuple[Node, str]]:
        yield from super()._demands()
        excess = make("sub", self._arguments[0], formulas.number(2))
        fault = f"the `nu` of the {type(self).__name__} is not above 2"
        yield formulas.number(-1) if excess is formulas.ZERO else excess, fault


@dataclass(eq=False)
class SkewedT(Law):
    """Hansen's (1994), with `nu` above 2 and `skew` between -1 and 1."""

    nu: Number
    skew: Number = 0
    mean: Number = 0
    sd: Number = 1

    def _demands(self) -> Iterator[tuple[Node, str]]:
        yield from super()._demands()
        for margin, fault in StudentT(self.nu, self.mean, self.sd)._demands():
            yield margin, fault.replace("StudentT", "SkewedT")
        room = make("sub", formulas.ONE, make("abs", self._arguments[1]))
        yield room, "the `skew` of the SkewedT is not between -1 and 1"


@dataclass(eq=False)
class Laplace(Law):
    """Its scale is `sd` over the root of 2."""

    mean: Number = 0
    sd: Number = 1
    _positive = ("sd",)


@dataclass(eq=False)
class LogNormal(Law):
    """`mean` and `sd` are those of its logarithm."""

    mean: Number = 0
    sd: Number = 1
    _positive = ("sd",)

    def _draw(self, serial: int) -> Node:
        return make("exp", Normal(self.mean, self.sd)._draw(serial))


@dataclass(eq=False)
class HalfNormal(Law):
    """The size of a normal of this sd."""

    sd: Number = 1
    _positive = ("sd",)


def _in_order(law: Law) -> tuple[Node, str]:
    low, high = law._arguments[-2:]
    return make("sub", high, low), f"the `low` of the {type(law).__name__} is above its `high`"


@dataclass(eq=False)
class Uniform(Law):
    low: Number = 0
    high: Number = 1

    def _demands(self) -> Iterator[tuple[Node, str]]:
        yield _in_order(self)


@dataclass(eq=False)
class Beta(Law):
    """Stretched from `low` to `high`."""

    a: Number
    b: Number
    low: Number = 0
    high: Number = 1
    _positive = ("a", "b")

    def _demands(self) -> Iterator[tuple[Node, str]]:
        yield from super()._demands()
        yield _in_order(self)


@dataclass(eq=False)
class Gamma(Law):
    shape: Number
    rate: Number = 1
    _positive = ("shape", "rate")


@dataclass(eq=False)
class InverseGamma(Law):
    shape: Number
    scale: Number = 1
    _positive = ("shape", "scale")


@dataclass(eq=False)
class Exponential(Law):
    mean: Number = 1
    _positive = ("mean",)

    def _draw(self, serial: int) -> Node:
        unit = formulas.node(formulas.DRAW, formulas.ONE, tag=("Exponential", serial))
        return make("mul", self._guarded(self._arguments[0]), unit)


@dataclass(eq=False)
class Poisson(Law):
    mean: Number
    _positive = ("mean",)


@dataclass(eq=False)
class Bernoulli(Law):
    """1 with the chance `p`, and otherwise 0."""

    p: Number
    _positive = ("p",)

    def _demands(self) -> Iterator[tuple[Node, str]]:
        yield from super()._demands()
        most = formulas.number(1.00001)  # A ratio in float32 may round above 1.
        yield make("sub", most, self._arguments[0]), "the `p` of the Bernoulli is above 1"

    def _draw(self, serial: int) -> Node:
        (chance,) = self._arguments
        other = self._guarded(make("sub", formulas.ONE, chance))
        return formulas.node(formulas.CHOICE, other, chance, tag=serial)


@dataclass(eq=False)
class Categorical(Law):
    """0, 1 and so on, with chances in proportion to `weights`."""

    weights: Sequence[Number]

    def __post_init__(self) -> None:
        self._site = Site.of_caller()
        if not isinstance(self.weights, Sequence | np.ndarray) or len(self.weights) == 0:
            raise mistake("a Categorical takes a list of weights, like [0.9, 0.1].")
        self._arguments = tuple(map(to_node, self.weights))
        if all(weight is formulas.ZERO for weight in self._arguments):
            raise mistake("this is no law: the weights of a Categorical are all 0.")
        self._check()

    def _demands(self) -> Iterator[tuple[Node, str]]:
        for weight in self._arguments:
            yield weight, "a weight of the Categorical is negative or NaN"

    def _draw(self, serial: int) -> Node:
        whole = self._guarded(formulas.total(self._arguments))
        chances = (make("div", weight, whole) for weight in self._arguments)
        return formulas.node(formulas.CHOICE, *chances, tag=serial)


class _AboveTwo(Gamma):
    def _draw(self, serial: int) -> Node:
        return make("add", formulas.number(2), Gamma(self.shape, self.rate)._draw(serial))


class _RootInverseGamma(InverseGamma):
    def _draw(self, serial: int) -> Node:
        return make("sqrt", InverseGamma(self.shape, self.scale)._draw(serial))
