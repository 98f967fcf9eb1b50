"""Formulas, as graphs in which equal parts are one object. Making one also simplifies it.

A condition is a number, 0 or 1.
"""

import math
import threading
import weakref
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

# What a formula can depend on. Each is the `op` of some nodes, whose `tag` tells them apart.
PARAMETER, STATE, INPUT, LAST_INPUT, LAST_Y, SEEN = (
    "parameter",
    "state",
    "input",
    "last input",
    "last y",
    "seen",
)
NORMAL = "normal"  # a standard normal draw
CHOICE = "choice"  # a draw of 0, 1, ... with its arguments for chances
DRAW = "draw"  # one from any other law, whose name is in the tag
RANDOM = frozenset({NORMAL, CHOICE, DRAW})
_SOURCES = RANDOM | {PARAMETER, STATE, INPUT, LAST_INPUT, LAST_Y, SEEN}


def _log_gamma(x: float) -> float:
    return math.lgamma(x) if x > 0 else math.inf if x == 0 else math.nan


_MEANINGS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "floor": np.floor,
    "sin": np.sin,
    "arctan2": np.arctan2,
    "fmin": np.minimum,
    "fmax": np.maximum,
    "pow": np.power,
    "erf": math.erf,
    "ndtr": lambda x: math.erfc(-x / math.sqrt(2)) / 2,
    "lgamma": _log_gamma,
    "lt": np.less,
    "le": np.less_equal,
    "where": lambda condition, yes, no: yes if condition else no,
    "guard": lambda margin, value: value if margin >= 0 else math.nan,
}


class Node:
    __slots__ = ("__weakref__", "args", "op", "sources", "tag")
    op: str
    args: tuple["Node", ...]
    tag: Any
    sources: frozenset["Node"]  # not counting the node itself

    @property
    def uses(self) -> frozenset["Node"]:
        """The parameters, states, data and draws on which it depends."""
        return self.sources | {self} if self.op in _SOURCES else self.sources

    def depends_on(self, *kinds: str) -> bool:
        return any(source.op in kinds for source in self.uses)

    @property
    def of_parameters_alone(self) -> bool:
        return all(source.op == PARAMETER for source in self.uses)

    @property
    def number(self) -> float | None:
        return float(self.tag) if self.op == "number" else None


_known: "weakref.WeakValueDictionary[Hashable, Node]" = weakref.WeakValueDictionary()
_lock = threading.Lock()


def node(op: str, *args: Node, tag: Hashable = None) -> Node:
    """The one node with these parts, as it is."""
    with _lock:
        found = _known.get(key := (op, args, tag))
        if found is None:
            found = _known[key] = Node()
            found.op, found.args, found.tag = op, args, tag
            found.sources = frozenset().union(*(arg.uses for arg in args))
        return found


def number(value: float) -> Node:
    return node("number", tag="nan" if math.isnan(value) else float(value) + 0.0)


ZERO, HALF, ONE = number(0), number(0.5), number(1)


def make(op: str, *args: Node) -> Node:
    numbers = [arg.number for arg in args]
    if None not in numbers:
        with np.errstate(all="ignore"):
            return number(float(_MEANINGS[op](*numbers)))
    return _simpler(op, *args) or node(op, *args)


def _simpler(op: str, a: Node, b: Node = ZERO, c: Node = ZERO) -> Node | None:
    match op:
        case "add" if ZERO in (a, b):
            return a if b is ZERO else b
        case "add" if b.op == "neg":
            return make("sub", a, b.args[0])
        case "sub" if b.op == "sub" and b.args[0] is a:
            return b.args[1]
        case "sub" if b is ZERO or a is b:
            return a if b is ZERO else ZERO
        case "sub" if a is ZERO:
            return make("neg", b)
        case "mul" if ZERO in (a, b):
            return ZERO
        case "mul" if b.number is not None:
            return make("mul", b, a)
        case "mul" if a.number in (1, -1):
            return b if a is ONE else make("neg", b)
        case "mul" if a.number is not None and b.op == "mul" and b.args[0].number is not None:
            return make("mul", make("mul", a, b.args[0]), b.args[1])
        case "mul" if a is b and a.op == "sqrt" and never_negative(a.args[0]):
            return a.args[0]
        case "div" if a is ZERO or a is b:
            return ZERO if a is ZERO else ONE
        case "div" if b.number:
            return make("mul", number(1 / b.number), a)
        case "neg" if a.op == "neg":
            return a.args[0]
        case "neg" if a.op == "mul" and a.args[0].number is not None:
            return make("mul", make("neg", a.args[0]), a.args[1])
        case "abs" if never_negative(a):
            return a
        case "sqrt" if a.op == "exp":
            return make("exp", make("mul", HALF, a.args[0]))
        case "sqrt" if a.op == "mul" and a.args[0] is a.args[1]:
            return make("abs", a.args[0])
        case "log" if a.op == "exp":
            return a.args[0]
        case "log" if a.op == "mul" and any(factor.op == "exp" for factor in a.args):
            return make("add", make("log", a.args[0]), make("log", a.args[1]))
        case "where" if a.number is not None or b is c:
            return c if a is ZERO else b
        case "guard" if never_negative(a):
            return b
    return None


def never_negative(a: Node) -> bool:
    """As far as its form shows. A NaN counts as not negative, since it stays one."""
    match a.op:
        case "number":
            return not float(a.tag) < 0
        case "parameter":
            return bool(a.tag.low >= 0)
        case "exp" | "sqrt" | "abs" | "ndtr" | "lt" | "le" | "seen" | "choice":
            return True
        case "mul" if a.args[0] is a.args[1]:
            return True
        case "sub" if a.args[0].number is not None:
            return _at_most(a.args[1], a.args[0].tag)
        case "add" | "mul" | "div" | "fmin":
            return all(map(never_negative, a.args))
        case "fmax":
            return any(map(never_negative, a.args))
        case "where":
            return all(map(never_negative, a.args[1:]))
        case "guard":
            return a.args[0] is a.args[1] or never_negative(a.args[1])
    return False


def _at_most(a: Node, bound: float) -> bool:
    if a.op == "sub" and a.args[0].number is not None:
        return bool(a.args[0].tag <= bound) and never_negative(a.args[1])
    return a.op == PARAMETER and a.tag.high <= bound


def in_order(roots: Iterable[Node]) -> list[Node]:
    """Every node of these formulas once, after its arguments. A loop may have made them deep."""
    done: dict[Node, None] = {}
    waiting = list(roots)[::-1]
    while waiting:
        if lacking := [arg for arg in waiting[-1].args if arg not in done]:
            waiting += lacking[::-1]
        else:
            done[waiting.pop()] = None
    return list(done)


def substitute(formula: Node, new: Mapping[Node, Node]) -> Node:
    made = dict(new)
    for part in in_order([formula]):
        if part not in made:
            args = tuple(made[arg] for arg in part.args)
            if args == part.args:
                made[part] = part
            elif part.op in _SOURCES:
                made[part] = node(part.op, *args, tag=part.tag)
            else:
                made[part] = make(part.op, *args)
    return made[formula]


def total(terms: Iterable[Node]) -> Node:
    found = ZERO
    for term in terms:
        found = make("add", found, term)
    return found
