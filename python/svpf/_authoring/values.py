"""The symbols on which a model's methods run. Operators and NumPy's functions make formulas."""

import math
import numbers
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NoReturn

import numpy as np

from svpf._authoring.errors import mistake
from svpf._authoring.formulas import ONE, ZERO, Node, make, number

_LARGEST_PRODUCT = 64  # A whole power up to this is multiplied out, which suits a negative base.


class Value:
    """A parameter, a state, an input or a draw, or a formula of them."""

    __slots__ = ("node",)

    def __init__(self, formula: Node) -> None:
        self.node = formula

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        function = FUNCTIONS.get(ufunc.__name__)
        if function is None or method != "__call__" or options:
            raise _unsupported(ufunc.__name__)
        return _each(function, args)

    def __array_function__(
        self, function: Callable[..., Any], _types: Any, args: Any, options: Any
    ) -> Any:
        if function.__name__ not in _ARRAY_FUNCTIONS:
            raise _unsupported(function.__name__)
        return _ARRAY_FUNCTIONS[function.__name__](*args, **options)

    def __getattr__(self, name: str) -> Any:
        if name in FUNCTIONS:  # NumPy calls these for an array of values.
            return lambda *more: _each(FUNCTIONS[name], (self, *more))
        if name.startswith("_"):
            raise AttributeError(name)
        raise mistake(
            f"this value has no part `{name}`. A lone state is `x` itself; for several, have "
            "`initial` return a dictionary."
        )

    def __bool__(self) -> NoReturn:
        raise mistake(
            "a model's methods run once, on symbols, so `if`, `while`, `and`, `or`, `not`, `min` "
            "and `max` cannot test a value. Write np.where(condition, a, b), &, |, ~, np.minimum "
            "or np.maximum."
        )

    def __float__(self) -> NoReturn:
        raise mistake(
            "a model's methods run once, on symbols, which `math` and `float` cannot take. Use "
            "NumPy's function: np.exp for math.exp, and so on."
        )

    def __index__(self) -> NoReturn:
        raise mistake(
            "a value of the model cannot be an index or an int. Write np.choose(value, choices), "
            "np.where or np.floor."
        )

    def __neg__(self) -> "Value":
        return _apply("neg", self)

    def __pos__(self) -> "Value":
        return self

    def __abs__(self) -> "Value":
        return _apply("abs", self)

    def __invert__(self) -> "Value":
        return _not(self)

    def __repr__(self) -> str:
        return "<a value of a model>"

    __hash__ = object.__hash__


def to_node(value: Any) -> Node:
    if isinstance(value, Value):
        return value.node
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return to_node(value.item())
    if isinstance(value, numbers.Real | np.bool_):
        return number(float(value))
    if hasattr(value, "draw"):
        raise mistake("a law is not a number. Write `.draw()` after it to use it in a formula.")
    raise mistake(f"a formula needs a number here, and this is {_kind_of(value)}.")


def _kind_of(value: Any) -> str:
    return "None" if value is None else f"of type {type(value).__name__}"


def _unsupported(name: str) -> Exception:
    known = ", ".join(sorted({*_ARRAY_FUNCTIONS, *FUNCTIONS} - set(_OPERATORS.values())))
    return mistake(f"`{name}` is not supported in a model. Write it with these: {known}.")


def _each(function: Callable[..., Any], args: Sequence[Any]) -> Any:
    """For arrays, an array of values."""
    if not any(isinstance(arg, np.ndarray | list | tuple) and np.ndim(arg) > 0 for arg in args):
        return function(*(Value(to_node(arg)) for arg in args))
    arrays = np.broadcast_arrays(*(np.array(arg, dtype=object) for arg in args))
    found = [_each(function, row) for row in zip(*(each.flat for each in arrays), strict=True)]
    return np.array(found, dtype=object).reshape(arrays[0].shape)


def _apply(op: str, *args: Any) -> Value:
    return Value(make(op, *map(to_node, args)))


def _primitive(op: str) -> Callable[..., Any]:
    return lambda *args: _apply(op, *args)


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return _apply("where", condition, yes, no)


def _truth(a: Value) -> Any:
    return a if a.node.op in ("lt", "le", "seen") else _where(a, 1, 0)


def _not(a: Value) -> Value:
    return Value(make("where", a.node, ZERO, ONE))


def _power(a: Any, b: Any) -> Any:
    exponent, base = b.node.number, a.node.number
    if exponent is None:
        return np.exp(b * math.log(base)) if base and base > 0 else _apply("pow", a, b)
    if exponent < 0:
        return 1 / a ** (-exponent)
    if exponent in (0, 0.5, 1):
        return Value(ONE) if exponent == 0 else a if exponent == 1 else np.sqrt(a)
    if exponent.is_integer() and exponent <= _LARGEST_PRODUCT:
        root = a ** (exponent // 2)
        return root * root * a ** (exponent % 2)
    return _apply("pow", a, b)


def _with_sign(size: Any, of: Any) -> Any:
    return _where(of < 0, -size, size)


def _tanh(a: Any) -> Any:
    """A GPU's own has only 11 bits."""
    less = np.expm1(-2 * abs(a))
    return _with_sign(-less / (2 + less), a)


def _sinh(a: Any) -> Any:
    return (np.expm1(a) - np.expm1(-a)) / 2


# By the names of NumPy's and SciPy's functions. Each takes values.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{op: _primitive(op) for op in ("add", "exp", "expm1", "log", "log1p", "sqrt", "floor")},
    **{op: _primitive(op) for op in ("sin", "arctan2", "fmin", "fmax", "erf", "ndtr")},
    "subtract": _primitive("sub"),
    "multiply": _primitive("mul"),
    "divide": _primitive("div"),
    "negative": _primitive("neg"),
    "absolute": _primitive("abs"),
    "fabs": _primitive("abs"),
    "minimum": _primitive("fmin"),
    "maximum": _primitive("fmax"),
    "gammaln": _primitive("lgamma"),
    "less": _primitive("lt"),
    "less_equal": _primitive("le"),
    "greater": lambda a, b: b < a,
    "greater_equal": lambda a, b: b <= a,
    "equal": lambda a, b: abs(a - b) <= 0,
    "not_equal": lambda a, b: abs(a - b) > 0,
    "logical_and": lambda a, b: _where(a, _truth(b), 0),
    "logical_or": lambda a, b: _where(a, 1, _truth(b)),
    "logical_xor": lambda a, b: _where(a, _not(b), _truth(b)),
    "logical_not": _not,
    "bitwise_and": lambda a, b: a & b,
    "bitwise_or": lambda a, b: a | b,
    "power": _power,
    "float_power": _power,
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "floor_divide": lambda a, b: np.floor(a / b),
    "remainder": lambda a, b: a - b * np.floor(a / b),
    "ceil": lambda a: -np.floor(-a),
    "sign": lambda a: _where(a > 0, 1, _where(a < 0, -1, 0)),
    "cbrt": lambda a: _with_sign(abs(a) ** (1 / 3), a),
    "hypot": lambda a, b: np.sqrt(a * a + b * b),
    "exp2": lambda a: np.exp(math.log(2) * a),
    "log2": lambda a: np.log(a) / math.log(2),
    "log10": lambda a: np.log(a) / math.log(10),
    "logaddexp": lambda a, b: np.maximum(a, b) + np.log1p(np.exp(-abs(a - b))),
    "cos": lambda a: np.sin(a + math.pi / 2),
    "tan": lambda a: np.sin(a) / np.cos(a),
    "arctan": lambda a: np.arctan2(a, 1),
    "arcsin": lambda a: np.arctan2(a, np.sqrt((1 - a) * (1 + a))),
    "arccos": lambda a: np.arctan2(np.sqrt((1 - a) * (1 + a)), a),
    "sinh": _sinh,
    "cosh": lambda a: (np.exp(a) + np.exp(-a)) / 2,
    "tanh": _tanh,
    "arcsinh": lambda a: _with_sign(np.log1p(abs(a) + a * a / (1 + np.sqrt(1 + a * a))), a),
    "arctanh": lambda a: (np.log1p(a) - np.log1p(-a)) / 2,
    "erfc": lambda a: _apply("mul", 2, _apply("ndtr", -math.sqrt(2) * a)),
    "expit": lambda a: 1 / (1 + np.exp(-a)),
    "logit": lambda a: np.log(a / (1 - a)),
}


def _clip(a: Any, a_min: Any = None, a_max: Any = None, **bounds: Any) -> Any:
    low, high = bounds.get("min", a_min), bounds.get("max", a_max)
    a = a if low is None else np.maximum(a, low)
    return a if high is None or high is math.inf else np.minimum(a, high)


def _choose(index: Any, choices: Sequence[Any]) -> Any:
    later = reversed(list(enumerate(choices))[:-1])
    return reduce(
        lambda rest, each: _where(index < each[0] + 0.5, each[1], rest), later, choices[-1]
    )


def _select(conditions: Sequence[Any], choices: Sequence[Any], default: Any = 0) -> Any:
    pairs = reversed(list(zip(conditions, choices, strict=True)))
    return reduce(lambda rest, pair: _where(pair[0], pair[1], rest), pairs, default)


_ARRAY_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "where": lambda *args: _each(_where, args),
    "clip": _clip,
    "choose": _choose,
    "select": _select,
    "sum": lambda a: a,
    "ndim": lambda _: 0,
}

_OPERATORS = {
    "add": "add",
    "sub": "subtract",
    "mul": "multiply",
    "truediv": "divide",
    "floordiv": "floor_divide",
    "mod": "remainder",
    "pow": "power",
    "and": "logical_and",
    "or": "logical_or",
    "xor": "logical_xor",
    "lt": "less",
    "le": "less_equal",
    "gt": "greater",
    "ge": "greater_equal",
    "eq": "equal",
    "ne": "not_equal",
}


def _define_operator(name: str, function: Callable[..., Any]) -> None:
    setattr(Value, f"__{name}__", lambda a, b: _each(function, (a, b)))
    setattr(Value, f"__r{name}__", lambda a, b: _each(function, (b, a)))


for _name, _function in _OPERATORS.items():
    _define_operator(_name, FUNCTIONS[_function])
