"""What the form of a formula shows: whether it is linear, and the cases of its discrete draws."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from svpf._authoring.formulas import (
    CHOICE,
    DRAW,
    NORMAL,
    ONE,
    RANDOM,
    ZERO,
    Node,
    in_order,
    make,
    number,
    substitute,
    total,
)


@dataclass(frozen=True)
class Linear:
    """`offset`, plus each variable times its slope. Neither depends on the variables."""

    offset: Node
    slopes: Mapping[Node, Node]

    @staticmethod
    def of(
        formula: Node, is_variable: Callable[[Node], bool], whole: bool = False
    ) -> "Linear | None":
        """Unless variables are taken `whole`, one that is made of others has no such form."""
        forms: dict[Node, Linear | None] = {}
        for part in in_order([formula]):
            args = [form for arg in part.args if (form := forms[arg]) is not None]
            if is_variable(part) and (whole or not part.args):
                forms[part] = Linear(ZERO, {part: ONE})
            elif len(args) < len(part.args):
                forms[part] = None
            elif any(arg.slopes for arg in args):
                forms[part] = _combined(part.op, args)
            else:
                forms[part] = Linear(ZERO, {part: ONE}) if is_variable(part) else Linear(part, {})
        return forms[formula]

    @property
    def sd(self) -> Node:
        """If the variables are standard normals."""
        return make("sqrt", self.covariance(self))

    def covariance(self, other: "Linear") -> Node:
        shared = (each for each in self.slopes if each in other.slopes and each.op == NORMAL)
        return total(make("mul", self.slopes[each], other.slopes[each]) for each in shared)


def _combined(op: str, args: list[Linear]) -> Linear | None:
    varying = [k for k, arg in enumerate(args) if arg.slopes]
    allowed = {"div": [[0]], "mul": [[0], [1]], "where": [[1], [2], [1, 2]]}
    if op not in ("add", "sub", "neg") and varying not in allowed.get(op, []):
        return None
    fixed = [op in ("mul", "div") and k not in varying for k in range(len(args))]
    fixed[0] = fixed[0] or op == "where"

    def slope(variable: Node) -> Node:
        pairs = zip(args, fixed, strict=True)
        return make(op, *(a.offset if kept else a.slopes.get(variable, ZERO) for a, kept in pairs))

    slopes = {variable: slope(variable) for arg in args for variable in arg.slopes}
    offset = make(op, *(arg.offset for arg in args))
    return Linear(offset, {key: value for key, value in slopes.items() if value is not ZERO})


def in_normals(formula: Node) -> Linear | None:
    """For a formula whose law is normal, given all that is not drawn."""
    form = Linear.of(formula, lambda part: part.op in RANDOM)
    return form if form and all(each.op == NORMAL for each in form.slopes) else None


def is_exponential(part: Node) -> bool:
    return part.op == DRAW and part.tag[0] == "Exponential"


def cases(formulas: Sequence[Node], chance: Node = ONE) -> Iterator[tuple[Node, Sequence[Node]]]:
    """For each way that their discrete draws can fall, its chance and the formulas then."""
    choices = [part for part in in_order(formulas) if part.op == CHOICE]
    if not choices:
        yield chance, formulas
        return
    for value, own in enumerate(choices[0].args):
        if own is not ZERO:
            given = {choices[0]: number(value)}
            yield from cases(
                [substitute(each, given) for each in formulas], make("mul", chance, own)
            )


def jumps_with(formula: Node, variable: Node) -> bool:
    """Whether it may be discontinuous in the variable."""
    return any(
        variable in (part.args[0] if part.op == "where" else part).uses
        for part in in_order([formula])
        if part.op in ("lt", "le", "floor", "where")
    )
