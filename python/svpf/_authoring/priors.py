"""A model's parameters: its attributes that are laws."""

import math
from dataclasses import dataclass
from typing import Any

from svpf import laws
from svpf._authoring.errors import Site, mistake
from svpf._authoring.formulas import PARAMETER, node
from svpf._authoring.values import Value


@dataclass(frozen=True)
class Parameter:
    """As `svpf::Parameter`."""

    name: str
    range: str
    prior: tuple[float, float]
    low: float
    high: float
    typical: float
    density: tuple[str, tuple[float, ...]] | None = None  # a law that is not of the range's family

    @classmethod
    def of(cls, name: str, law: laws.Law) -> "Parameter":
        given = tuple(each.number for each in law._arguments if each.number is not None)
        positive = [getattr(law, argument) for argument in law._positive]
        if not all(map(math.isfinite, given)) or 0 in positive:
            raise mistake(f"the prior of `{name}` needs finite numbers and some spread.", law._site)
        other = (type(law).__name__, given)
        match law:
            case laws._AboveTwo(a, b):
                return cls(name, "above_two", (a, b), 2, math.inf, 2 + a / b)
            case laws._RootInverseGamma(a, b):
                return cls(name, "scale", (a, b), 0, math.inf, math.sqrt(b / a))
            case laws.Normal(mean, sd):
                return cls(name, "real", (mean, sd), -math.inf, math.inf, mean)
            case laws.StudentT() | laws.SkewedT() | laws.Laplace():
                return cls(name, "real", (0, 1), -math.inf, math.inf, law.mean, other)
            case laws.Gamma(a, b):
                return cls(name, "positive", (a, b), 0, math.inf, a / b)
            case laws.Exponential(mean):
                return cls(name, "positive", (1, 1 / mean), 0, math.inf, mean)
            case laws.InverseGamma(a, b):
                return cls(name, "positive", (1, 1), 0, math.inf, b / a, other)
            case laws.HalfNormal(sd):
                return cls(name, "positive", (1, 1), 0, math.inf, 0.7 * sd, other)
            case laws.LogNormal(mean):
                return cls(name, "positive", (1, 1), 0, math.inf, math.exp(mean), other)
            case laws.Beta() | laws.Uniform() if given[-2] < given[-1]:
                a, b, low, high = (1, 1, *given)[-4:]
                kind = {(0.0, 1.0): "probability", (-1.0, 1.0): "correlation"}.get((low, high))
                typical = low + (high - low) * a / (a + b)
                return cls(name, kind or "bounded", (a, b), low, high, typical)
        raise mistake(
            f"the prior of `{name}` must be a continuous law with some spread, such as "
            "Normal(0, 1), Gamma(2, 1) or Beta(2, 2). To fix it, give a plain number.",
            law._site,
        )


def take_parameters(model: Any) -> list[Parameter]:
    """Puts a symbol in the place of each law among the attributes, or in their lists and dicts."""
    found: list[Parameter] = []

    def symbol(name: str, value: Any) -> Any:
        if isinstance(value, laws.Law):
            found.append(Parameter.of(name, value))
            return Value(node(PARAMETER, tag=found[-1]))
        _refuse_other_laws(model, name, value)
        if type(value) in (list, tuple):
            return type(value)(symbol(f"{name}_{k}", each) for k, each in enumerate(value, 1))
        if type(value) is dict:
            return {key: symbol(f"{name}_{key}", each) for key, each in value.items()}
        return value

    attributes: dict[str, Any] = {}
    for owner in (*reversed(type(model).__mro__), model):
        for name, value in vars(owner).items():
            if not isinstance(attributes.get(name), laws.Law):  # A parameter keeps its place.
                attributes.pop(name, None)
            attributes[name] = value
    for name, value in attributes.items():
        before = len(found)
        if not name.startswith("__"):
            traced = symbol(name, value)
            if len(found) > before:
                vars(model)[name] = traced
    return found


def _refuse_other_laws(model: Any, name: str, value: Any) -> None:
    unfinished = isinstance(value, type) and issubclass(value, laws.Law)
    if unfinished or hasattr(value, "rvs") or hasattr(value, "log_prob"):
        raise not_a_prior(model, name)


def not_a_prior(model: Any, name: str) -> Exception:
    return mistake(
        f"`{name}` is no law of svpf.laws, so it is no prior. Write it like Normal(0, 1).",
        Site.of_attribute(type(model), name),
    )
