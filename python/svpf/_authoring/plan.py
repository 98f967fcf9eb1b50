"""Finds the best method that a model's laws allow, and says why."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from svpf._authoring.algebra import Linear, in_normals
from svpf._authoring.errors import mistake
from svpf._authoring.formulas import (
    HALF,
    INPUT,
    LAST_Y,
    NORMAL,
    STATE,
    ZERO,
    Node,
    make,
    node,
    number,
)
from svpf._authoring.mixtures import (
    GridForm,
    Mixture,
    Obstacle,
    Part,
    few_cases,
    grid_form,
    merged,
)
from svpf._authoring.tracing import Traced

LOCATED = ("Normal", "StudentT", "SkewedT", "Laplace")  # Their last arguments are mean and sd.


@dataclass(frozen=True)
class Plan:
    model: Traced
    states: list[str]  # in the engine's order
    initial: list[Node]
    transition: list[Node]
    observation: Mixture
    grid: GridForm | None
    obstacle: str  # to a grid
    returns: bool
    log_variance: str | None
    volatility: bool  # that is the first state, and each step's sums give the risk

    @property
    def method(self) -> str:
        if self.model.nearly_normal:
            return "the Gaussian filter"
        return "a grid" if self.grid else "a bank of particle filters"

    def explain(self) -> str:
        rows = (
            textwrap.fill(text, 100, initial_indent=f"{label:<11}", subsequent_indent=" " * 11)
            for label, text in self._lines()
        )
        return "\n".join(rows)

    def _lines(self) -> Iterator[tuple[str, str]]:
        model = self.model
        yield "Model", model.name
        yield "Parameters", ", ".join(each.name for each in model.parameters) or "none"
        yield "States", f"{', '.join(self.states)}; the rows call the first x"
        yield "Inputs", ", ".join(model.inputs) or "none"
        yield "Method", f"It is learned with {self.method}."
        yield "Why", self._reason()
        yield (
            "Data",
            (
                "They are taken as returns, so stale prices, gaps, seasons and news are allowed "
                "for. Say `returns = False` if they are not."
                if self.returns
                else "They are taken as they are. Say `returns = True` if they are returns."
            ),
        )
        yield "Results", "; ".join(self._results()) + "."
        yield "Faster", " ".join(self._changes()) or "Nothing: this is the fastest form."

    def _reason(self) -> str:
        if self.model.nearly_normal:
            return "It says `nearly_normal`, and its two states have the form that this needs."
        if self.grid is None:
            return f"No grid will do: {self.obstacle.split('. ')[0].rstrip('.')}."
        regimes = f" and {self.grid.regimes} regimes" if self.grid.regimes > 1 else ""
        parts = len(self.grid.moves.parts)
        move = f"a mixture of {parts} parts" if parts > 1 else "normal"
        return f"It has one continuous state{regimes}, and its move is {move}."

    def _results(self) -> Iterator[str]:
        yield "The posterior, the evidence, the volatility, the checks, smoothing and simulation"
        if self.model.reads(INPUT):
            yield "risk only with `future_inputs`, since it reads its own row's inputs"
        else:
            yield "risk at every row"
        if self.model.inputs:
            yield "a `horizon` with `future_inputs`; no `ahead`, `paths`, `tail` or portfolio"
        else:
            yield "`horizon`, `ahead`, `paths`, `tail`" + " and portfolios" * self.returns
        exact = self.grid or self.model.nearly_normal
        yield "`fit` and `log_likelihood`" if exact else "`log_likelihood` by `particles`; no `fit`"

    def _changes(self) -> Iterator[str]:
        if not (self.grid or self.model.nearly_normal):
            yield f"A grid is many times as fast. {self.obstacle.partition('. ')[2]}".rstrip()
        if self.grid and self.grid.regimes > 1:
            yield "The work grows with the regimes times the parts of a move."
        if not self.volatility:
            yield (
                "The volatility and the risk come from 509 draws at each row, which `risk=False` "
                "spares. They are almost free if the sd is np.exp(x / 2), the mean is a "
                "parameter, every move is normal and there are no inputs."
            )


def _observation(model: Traced) -> Mixture:
    found = few_cases(list(model.observation.arguments))
    if found is None:
        advice = "the draws in `observation` can fall in over 32 ways; make some of them states."
        raise mistake(advice, model.sites["observation"])
    parts = merged([Part(chance, tuple(arguments)) for chance, arguments in found])
    return Mixture(model.observation.family, parts)


def _states_in(formulas: list[Node]) -> set[Node]:
    return {each for formula in formulas for each in formula.uses if each.op == STATE}


def _looks_like_returns(law: Mixture) -> bool:
    """Their sd moves with the state, and their mean has no state of its own, nor follows them."""
    if law.family not in LOCATED:
        return False
    means, sds = ([part.arguments[k] for part in law.parts] for k in (-2, -1))
    last = node(LAST_Y)
    form = Linear.of(means[0], lambda part: part is last)
    follows = form is not None and (form.slopes.get(last, ZERO).number or 0) > 0.5
    return bool(_states_in(sds)) and _states_in(means) <= _states_in(sds) and not follows


def _log_variance(model: Traced, law: Mixture) -> str | None:
    """The state that is one, if the observation depends on the states in no other way."""
    if law.family not in LOCATED[:3] or len(law.parts) > 1:
        return None
    *others, sd = law.parts[0].arguments
    for name in model.initial:
        if make("log", sd) is make("mul", HALF, node(STATE, tag=name)) and not _states_in(others):
            return name
    return None


def _like_the_built_in(model: Traced, law: Mixture) -> bool:
    plain_noise = all(each.of_parameters_alone for each in law.parts[0].arguments[:-1])
    return plain_noise and not model.inputs and all(map(in_normals, model.transition.values()))


def _by_two_normals(first: Linear, second: Linear) -> list[Node]:
    """The same joint law, by Cholesky's factor."""
    z = [node(NORMAL, tag=k) for k in range(2)]
    slope = make("div", first.covariance(second), make("fmax", first.sd, number(1e-18)))
    rest = make("fmax", make("sub", second.covariance(second), make("mul", slope, slope)), ZERO)
    noise = make("add", make("mul", slope, z[0]), make("mul", make("sqrt", rest), z[1]))
    return [
        make("add", first.offset, make("mul", first.sd, z[0])),
        make("add", second.offset, noise),
    ]


def _gaussian_form(model: Traced, law: Mixture) -> tuple[list[str], list[Node], list[Node]]:
    def refuse(method: str, need: str) -> Exception:
        return mistake(f"`nearly_normal` needs {need}; or take that line out.", model.sites[method])

    seen = _states_in(law.formulas)
    if len(model.initial) != 2:
        raise refuse("initial", "two states")
    if len(seen) != 1:
        raise refuse("observation", "an observation of one state. Make their sum the first state")
    states = sorted(model.initial, key=lambda name: node(STATE, tag=name) not in seen)
    second = node(STATE, tag=states[1])
    both = []
    for method, formulas in (("initial", model.initial), ("transition", model.transition)):
        forms = [form for name in states if (form := in_normals(formulas[name]))]
        slopes = [slope for form in forms for slope in form.slopes.values()]
        if len(forms) < 2 or any(slope.depends_on(STATE, INPUT) for slope in slopes):
            raise refuse(method, "normal draws, whose sds depend on no state or input of this row")
        for form in forms:
            line = Linear.of(form.offset, lambda part: part is second)
            if line is None or line.slopes.get(second, ZERO).depends_on(STATE, INPUT):
                raise refuse(method, f"moves that are linear in the state {states[1]!r}")
            shifts = Linear.of(form.offset, _is_of_inputs, whole=True)
            if shifts is None or _states_in(list(shifts.slopes.values())):
                raise refuse(method, "this row's inputs to be added to the states' means")
        few = len({each for form in forms for each in form.slopes}) <= 2
        both.append([formulas[name] for name in states] if few else _by_two_normals(*forms))
    return states, both[0], both[1]


def _is_of_inputs(part: Node) -> bool:
    return part.depends_on(INPUT) and not part.depends_on(STATE)


def make_plan(model: Traced) -> Plan:
    law = _observation(model)
    log_variance = _log_variance(model, law)
    grid, obstacle = None, ""
    if model.nearly_normal:
        states, initial, transition = _gaussian_form(model, law)
    else:
        try:
            grid = grid_form(model)
        except Obstacle as found:
            obstacle = str(found)
        states = (
            grid.states if grid else sorted(model.initial, key=lambda n: n != (log_variance or "x"))
        )
        initial, transition = (
            [each[n] for n in states] for each in (model.initial, model.transition)
        )
    if "x" in states[1:]:
        advice = f"the rows call the state {states[0]!r} `x`, so give the state 'x' another name."
        raise mistake(advice, model.sites["initial"])
    returns = _looks_like_returns(law) if model.returns is None else bool(model.returns)
    volatility = returns and log_variance == states[0] and (grid is None or grid.plain)
    volatility = volatility and _like_the_built_in(model, law)
    return Plan(
        model, states, initial, transition, law, grid, obstacle, returns, log_variance, volatility
    )
