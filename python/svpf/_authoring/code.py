"""Formulas as the lines of a C++ function."""

import math
import re
import struct
from collections import Counter
from collections.abc import Iterable, Sequence

from svpf._authoring import formulas as f
from svpf._authoring.formulas import Node, in_order, make

# The standard normals that a draw takes, as in svpf/laws.hpp.
_NORMALS = {"StudentT": 2, "SkewedT": 3, "Gamma": 4, "InverseGamma": 4, "Beta": 8}
_SHAPES = {"StudentT": 1, "SkewedT": 2}  # so many of their arguments make their `Tails`
_INFIX = {"add": ("+", 1), "sub": ("-", 1), "mul": ("*", 2), "div": ("/", 2)}
_CALLS = {"ndtr": "laws::ndtr", "arctan2": "svpf::arctan2", "expm1": "exp_minus_one", "sin": "sine"}
_ATOM = 3
_LONGEST = 50  # A formula whose text is longer gets a line of its own.

HELPERS = {
    "exp_minus_one": """  template <class Real>
  static SVPF_HD Real exp_minus_one(const Real& x) {
    const Real rest = Real(1.0 / 6) + x * (Real(1.0 / 24) + x * Real(1.0 / 120));
    return svpf::select(abs(x) < 0.125F, x * (1.0F + x * (0.5F + x * rest)), exp(x) - 1.0F);
  }""",
    "sine": """  /// Taylor's series, within a quarter turn of the nearest multiple of pi.
  template <class Real>
  static SVPF_HD Real sine(const Real& x) {
    const Real turns = floor(x * Real(0.3183098861837907) + 0.5F);
    const Real r = x - turns * 3.140625F - turns * Real(0.000967653589793116);
    Real series = 1.0F;
    for (int k = 12; k > 0; k -= 2) {
      series = 1.0F - series * r * r * Real(1.0 / (k * (k + 1)));
    }
    return svpf::select(turns > 2.0F * floor(0.5F * turns), -r, r) * series;
  }""",
}


def literal(text: str) -> str:
    """Every byte that could mean something to the compiler is an escape."""
    plain = re.compile(rb"[\w .,:()`'=-]")
    characters = (bytes([byte]) for byte in text.encode(errors="replace"))
    return (
        '"' + "".join(c.decode() if plain.match(c) else f"\\{c[0]:03o}" for c in characters) + '"'
    )


def identifiers(prefix: str, names: Iterable[str]) -> dict[str, str]:
    """A C++ name for each. The prefix keeps it from being a keyword, a macro or a function."""
    found: dict[str, str] = {}
    for k, name in enumerate(names, 1):
        plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name)
        found[name] = f"{prefix}_{name}" if plain else f"{prefix}_{k}"
    return found


def decimal(value: float) -> str:
    if math.isfinite(value):
        return repr(float(value))
    return "NAN" if math.isnan(value) else "svpf::kInfinity" if value > 0 else "-svpf::kInfinity"


def law_text(family: str, arguments: Sequence[str], tails: str = "") -> str:
    """The braces that make a law of svpf/laws.hpp."""
    shape = _SHAPES.get(family, 0)
    first = [tails or "{" + ", ".join(arguments[:shape]) + "}"] if shape else []
    return "{" + ", ".join([*first, *arguments[shape:]]) + "}"


class Names:
    """What all the functions of a model share: its C++ names, and its `Constants`."""

    def __init__(self, parameters: Iterable[str], states: Sequence[str], inputs: Iterable[str]):
        self.parameters = identifiers("p", parameters)
        self.states = identifiers("x", states)
        self.inputs = identifiers("u", inputs)
        self.constants: dict[Node, str] = {}
        self.tails: dict[tuple[Node, ...], str] = {}


def _fits_a_float(value: float) -> bool:
    return abs(value) < 1e30 and bool(struct.unpack("f", struct.pack("f", value))[0] == value)


def _complement(part: Node) -> tuple[str, str] | None:
    """1 - p and 1 - p^2 keep their precision near 1, if the engine works them out."""
    if part.op == "sub" and part.args[0] is f.ONE:
        taken = part.args[1]
        if taken.op == f.PARAMETER:
            return "one_minus", taken.tag.name
        if taken.op == "mul" and (root := taken.args[0]) is taken.args[1]:
            within = root.op == f.PARAMETER and -1 <= root.tag.low < root.tag.high <= 1
            return ("one_minus_square", root.tag.name) if within else None
    return None


class Body:
    """The lines that work out some formulas. Each repeated part is worked out once.

    If it `hoists`, a part that depends on the parameters alone is one of the model's constants.
    """

    def __init__(self, names: Names, roots: Sequence[Node], hoists: bool, lone: bool) -> None:
        self.lines: list[str] = []
        self.normals = 0
        self._names, self._hoists, self._lone = names, hoists, lone
        self._texts: dict[Node, tuple[str, int]] = {}
        needed = in_order(roots)
        self._count = Counter([*roots, *(arg for part in needed for arg in part.args)])
        for part in needed:
            if not (self._is_constant(part) or part.op in ("lt", "le")):
                self._write(part)

    def _is_constant(self, part: Node) -> bool:
        return self._hoists and part.of_parameters_alone

    def text(self, part: Node) -> str:
        """As a `Real`."""
        if part.number is not None:
            return f"Real({decimal(part.number)})"
        return self._operand(part, 0)

    def law(self, family: str, arguments: Sequence[Node]) -> str:
        shape = tuple(arguments[: _SHAPES.get(family, 0)])
        tails = ""
        if shape and self._hoists and all(each.of_parameters_alone for each in shape):
            known = self._names.tails
            tails = "p." + known.setdefault(shape, f"tails{len(known) + 1}")
        texts = [self.text(each) for each in arguments[len(shape) if tails else 0 :]]
        return law_text(family, [""] * len(shape) + texts if tails else texts, tails)

    def _operand(self, part: Node, least: int) -> str:
        if part not in self._texts:  # A constant, or a condition that serves as a number.
            known = self._names.constants
            if self._is_constant(part) and part.args and not _complement(part):
                return "p." + known.setdefault(part, f"c{len(known) + 1}")
            self._write(part)
        text, precedence = self._texts[part]
        return text if precedence >= least else f"({text})"

    def _write(self, part: Node) -> None:
        text, precedence = self._expression(part)
        if (part.args and not _complement(part)) and (
            self._count[part] > 1 or len(text) > _LONGEST
        ):
            text, precedence = self._named("const Real", text), _ATOM
        self._texts[part] = text, precedence

    def _named(self, kind: str, text: str) -> str:
        name = f"v{len(self.lines) + 1}"
        self.lines.append(f"{kind} {name} = {text};")
        return name

    def _take_normals(self, count: int) -> int:
        self.normals += count
        return self.normals - count

    def _condition(self, part: Node) -> str:
        if part.op in ("lt", "le"):
            sign = "<" if part.op == "lt" else "<="
            return f"{self.text(part.args[0])} {sign} {self.text(part.args[1])}"
        return "previous.seen" if part.op == f.SEEN else f"abs({self.text(part)}) > 0.0F"

    def _expression(self, part: Node) -> tuple[str, int]:
        if complement := _complement(part):
            return f"p.{complement[0]}({self._names.parameters[complement[1]]})", _ATOM
        if part.op in _INFIX:
            sign, precedence = _INFIX[part.op]
            left, right = part.args
            if part.op == "div" and self._hoists and right.of_parameters_alone:
                sign, right = "*", make("div", f.ONE, right)
            sides = self._operand(left, precedence), self._operand(right, precedence + 1)
            return f"{sides[0]} {sign} {sides[1]}", precedence
        if part.op == "neg":
            return "-" + self._operand(part.args[0], _ATOM), 2
        if part.number is not None and _fits_a_float(part.number):
            return f"{decimal(part.number)}F", _ATOM if part.number >= 0 else 2
        return self._call(part) if part.args else self._leaf(part), _ATOM

    def _leaf(self, part: Node) -> str:
        names = self._names
        match part.op:
            case f.PARAMETER:
                return f"p[{names.parameters[part.tag.name]}]"
            case f.STATE:
                return "x" if self._lone else f"x[{names.states[part.tag]}]"
            case f.INPUT:
                return f"inputs[{names.inputs[part.tag]}]"
            case f.LAST_INPUT:
                return f"previous.inputs[{names.inputs[part.tag]}]"
            case f.LAST_Y:
                return "previous.y"
            case f.SEEN:
                return "Real(previous.seen ? 1.0F : 0.0F)"
            case f.NORMAL:
                return f"z[{self._take_normals(1)}]"
        return self.text(part)

    def _call(self, part: Node) -> str:
        args = part.args
        match part.op:
            case "lt" | "le":
                return f"svpf::select({self._condition(part)}, Real(1.0), Real(0.0))"
            case "where":
                choices = f"{self.text(args[1])}, {self.text(args[2])}"
                return f"svpf::select({self._condition(args[0])}, {choices})"
            case "guard":
                return (
                    f"svpf::select({self.text(args[0])} >= 0.0F, {self.text(args[1])}, Real(NAN))"
                )
            case f.DRAW:
                family = part.tag[0]
                first = self._take_normals(_NORMALS.get(family, 1))
                return f"laws::{family}<Real>{self.law(family, args)}.draw(&z[{first}])"
            case f.CHOICE:
                parts = ", ".join(f"{{{self.text(a)}, {{Real({k})}}}}" for k, a in enumerate(args))
                law = f"laws::Mixture<laws::Point, Real, {len(args)}>{{{{{{{parts}}}}}}}"
                drawn = f"{law}.draw(&z[{self._take_normals(1)}])"
                return f"({drawn} + 0.0F * {self._operand(args[0], _ATOM)})"  # NaN for no law
        return f"{_CALLS.get(part.op, part.op)}({', '.join(map(self.text, args))})"
