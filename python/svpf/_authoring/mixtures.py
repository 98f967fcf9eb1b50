"""A model's states as the mixtures that a grid can follow, if they have that form."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, replace

from svpf._authoring.algebra import Linear, cases, in_normals, is_exponential, jumps_with
from svpf._authoring.formulas import (
    DRAW,
    INPUT,
    NORMAL,
    ONE,
    PARAMETER,
    RANDOM,
    STATE,
    ZERO,
    Node,
    make,
    node,
    number,
    substitute,
)
from svpf._authoring.tracing import Traced

_MOST_REGIMES, _MOST_MOVES, _MOST_CASES = 4, 8, 32  # as in svpf/model.hpp
_BOUNDED_BY_ARGUMENTS = ("Uniform", "Beta")


class Obstacle(Exception):
    """Why a faster method does not suit, and what change would make it."""


@dataclass(frozen=True)
class Part:
    chance: Node
    arguments: tuple[Node, ...]
    regime: int = 0


@dataclass(frozen=True)
class Mixture:
    family: str
    parts: list[Part]

    @property
    def formulas(self) -> list[Node]:
        return [each for part in self.parts for each in (part.chance, *part.arguments)]


@dataclass(frozen=True)
class GridForm:
    states: list[str]  # the continuous one, and then any regime
    regimes: int
    initial: Mixture
    moves: Mixture
    lowest: float | None
    spacing: str

    @property
    def plain(self) -> bool:
        """Whether it is a single normal law, which the quickest grid follows."""
        both = (self.initial, self.moves)
        return (
            all(len(each.parts) == 1 and each.family == "Normal" for each in both)
            and (self.regimes, self.lowest) == (1, None)
            and self.initial.parts[0].arguments[1] is not ZERO
        )


def few_cases(formulas: list[Node]) -> list[tuple[Node, list[Node]]] | None:
    found = list(itertools.islice(cases(formulas), _MOST_CASES + 1))
    return [(chance, list(own)) for chance, own in found] if len(found) <= _MOST_CASES else None


def merged(parts: list[Part]) -> list[Part]:
    chances: dict[tuple[tuple[Node, ...], int], Node] = defaultdict(lambda: ZERO)
    for part in parts:
        key = (part.arguments, part.regime)
        chances[key] = make("add", chances[key], part.chance)
    return [Part(ONE if len(chances) == 1 else chance, *key) for key, chance in chances.items()]


def _regimes_of(model: Traced, name: str) -> int:
    """How many values a state takes, if they are a few from 0 on; else 0."""
    reached: set[float] = set()
    waiting = [model.initial[name]]
    while waiting:
        for _, (value,) in few_cases([waiting.pop()]) or [(ONE, [number(-1)])]:
            if value.number not in range(_MOST_REGIMES):
                return 0
            if value.number not in reached:
                reached.add(value.tag)
                waiting.append(substitute(model.transition[name], {node(STATE, tag=name): value}))
    return max(int(max(reached)) + 1, 2)


def _cases(state: Node, regime: Node) -> list[tuple[Node, Node, int]]:
    found = few_cases([state, regime])
    if found is None or any(chance.depends_on(*RANDOM) for chance, _ in found):
        raise Obstacle(
            "its discrete draws have many cases, or chances that depend on another draw. Make "
            "them few, and let their chances depend on the states alone."
        )
    return [(chance, own, int(to.tag)) for chance, (own, to) in found]


def _initial_law(formula: Node) -> tuple[str, tuple[Node, ...]]:
    if form := in_normals(formula):
        return "Normal", (form.offset, form.sd)
    if formula.op == "exp" and (form := in_normals(formula.args[0])):
        return "LogNormal", (form.offset, form.sd)
    if formula.op == DRAW and formula.tag[0] != "Poisson" and not formula.sources & _draws(formula):
        return formula.tag[0], formula.args
    return "", ()


def _draws(formula: Node) -> set[Node]:
    return {each for each in formula.uses if each.op in RANDOM}


def _initial(state: Node, regime: Node) -> Mixture:
    found = [(chance, *_initial_law(own), to) for chance, own, to in _cases(state, regime)]
    families = {family for _, family, _, _ in found}
    if len(families) > 1 or "" in families:
        raise Obstacle("its initial state is a formula of draws. Return one plain law for it.")
    return Mixture(families.pop(), merged([Part(c, own, to) for c, _, own, to in found]))


def _floored(formula: Node) -> tuple[Node, float | None]:
    if formula.op == "fmax":
        for floor, rest in (formula.args, formula.args[::-1]):
            if floor.number is not None:
                return rest, floor.number
    return formula, None


def _move(formula: Node, x: Node) -> tuple[Node, Node, Node]:
    """Its mean, its sd and its jump."""
    form = Linear.of(formula, lambda part: part.op in RANDOM)
    others = [each for each in form.slopes if each.op != NORMAL] if form else []
    if form is None or len(others) > 1 or not all(map(is_exponential, others)):
        raise Obstacle(
            "its move is not normal. A grid takes a normal move for each case of any Bernoulli or "
            "Categorical draws, with at most one Exponential added, and np.maximum(..., number) "
            "around it all. For a positive state, its logarithm may be such a state."
        )
    jump = form.slopes[others[0]] if others else ZERO
    if form.sd is ZERO:
        raise Obstacle("its state can move without noise. Add a normal draw to every case.")
    if form.sd.depends_on(INPUT):
        raise Obstacle("this row's inputs change the sd of its move. Read them from `previous`.")
    if x in jump.uses or not typical_value(jump) >= 0:
        raise Obstacle("its jump depends on the state, or is downwards. Make it a parameter.")
    return form.offset, form.sd, jump


def _by_regime(options: list[Node], regime: Node) -> Node:
    found = options[-1]
    for k in reversed(range(len(options) - 1)):
        found = make("where", make("lt", regime, number(k + 0.5)), options[k], found)
    return found


def _joined(each_regime: list[list[Part]], regime: Node) -> list[Part]:
    """One list of parts for all regimes. Each part must lead to one regime from all of them."""
    parts = []
    for to in range(len(each_regime)):
        own = [[part for part in some if part.regime == to] for some in each_regime]
        for row in itertools.zip_longest(*own):
            spare = replace(next(filter(None, row)), chance=ZERO)
            columns = zip(
                *(((p or spare).chance, *(p or spare).arguments) for p in row), strict=True
            )
            chance, *arguments = (_by_regime(list(column), regime) for column in columns)
            parts.append(Part(chance, tuple(arguments), to))
    return parts


def typical_value(formula: Node, state: float = 1) -> float:
    """At the centres of the priors, with every draw 0 and every datum 1."""

    def value(source: Node) -> float:
        if source.op == PARAMETER:
            return float(source.tag.typical)
        return state if source.op == STATE else 0 if source.op in RANDOM else 1

    return float(substitute(formula, {each: number(value(each)) for each in formula.uses}).tag)


def _spacing(sds: list[Node], x: Node, start: float, lowest: float | None) -> str:
    """That in which the sd is most nearly the same everywhere."""
    if not any(x in sd.uses for sd in sds):
        return "even"
    if lowest is not None and lowest >= 0 and start > 0:
        low, high = (typical_value(sds[0], state) for state in (start, 4 * start))
        power = math.log(high / low, 4) if low > 0 and high > 0 else math.nan
        if 0.25 < power < 0.75 or (0.75 <= power < 1.25 and lowest > 0):
            return "root" if power < 0.75 else "log"
    raise Obstacle(
        "the sd of its move depends on the state. A grid allows that if the sd grows as the state "
        "or as its root, and np.maximum(..., 0.01), or another small number, is around the move."
    )


def grid_form(model: Traced) -> GridForm:
    """Raises an Obstacle if it has none."""
    counts = {name: _regimes_of(model, name) for name in model.initial}
    states = sorted(counts, key=lambda name: counts[name])
    if len(states) > 2 or counts[states[0]] or (len(states) == 2 and not counts[states[1]]):
        raise Obstacle(
            "it has more continuous states than one, or none. Use one, with at most one other that "
            "takes whole values from 0 to 3 by Bernoulli or Categorical draws."
            + (" Two continuous ones may suit `nearly_normal = True`." if len(states) == 2 else "")
        )
    x, regime = node(STATE, tag=states[0]), node(STATE, tag=states[-1])
    regimes = counts[states[-1]] or 1
    first, moved = (
        each[states[1]] if regimes > 1 else ZERO for each in (model.initial, model.transition)
    )
    each_regime, floors = [], set()
    for value in range(regimes):
        given = {regime: number(value)} if regimes > 1 else {}
        parts = []
        now = (substitute(each, given) for each in (model.transition[states[0]], moved))
        for chance, formula, to in _cases(*now):
            rest, floor = _floored(formula)
            floors.add(floor)
            parts.append(Part(chance, _move(rest, x), to))
        each_regime.append(merged(parts))
    moves = _joined(each_regime, regime)
    if len(moves) > _MOST_MOVES or len(floors) > 1:
        raise Obstacle(f"its move has over {_MOST_MOVES} cases, or floors that differ among them.")
    jumps = any(part.arguments[2] is not ZERO for part in moves)
    moves = [part if jumps else replace(part, arguments=part.arguments[:2]) for part in moves]
    mixture = Mixture("Jumping" if jumps else "Normal", moves)
    seen = model.observation
    if any(jumps_with(each, x) for each in (*mixture.formulas, *seen.arguments)) or (
        seen.family in _BOUNDED_BY_ARGUMENTS and any(x in e.uses for e in seen.arguments[-2:])
    ):
        raise Obstacle(
            "a law changes abruptly with the state, which would fall between a grid's nodes. "
            "Smooth it, as by scipy.special.expit."
        )
    lowest = floors.pop()
    sds = [part.arguments[1] for part in moves]
    spacing = _spacing(sds, x, _start_of(model.initial[states[0]]), lowest)
    return GridForm(
        states, regimes, _initial(model.initial[states[0]], first), mixture, lowest, spacing
    )


def _start_of(formula: Node) -> float:
    """A typical first state. Any other law than a normal one is taken to lie near 1."""
    return 1 if formula.op == DRAW else typical_value(formula)
