"""Writes a model as the C++ struct that docs/models.md describes."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from svpf._authoring import formulas as f
from svpf._authoring.algebra import in_normals
from svpf._authoring.code import HELPERS, Body, Names, decimal, law_text, literal
from svpf._authoring.errors import mistake
from svpf._authoring.formulas import Node, make, node, substitute
from svpf._authoring.mixtures import Mixture
from svpf._authoring.plan import LOCATED, Plan
from svpf._authoring.priors import Parameter

TYPE = "traced::Model"
_MOST_NORMALS = 32  # as in svpf/model.hpp

# Gives the text of what a function returns, from the body that has worked out its formulas.
Result = Callable[[Body, Sequence[Node]], str]


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def _listed(body: Body, values: Sequence[Node]) -> str:
    return "{" + ", ".join(map(body.text, values)) + "}"


def _first(body: Body, values: Sequence[Node]) -> str:
    return body.text(values[0])


def _parameter(each: Parameter) -> str:
    a, b = map(decimal, each.prior)
    members = [f".name = {literal(each.name)}", f".range = svpf::Range::{each.range}"]
    members.append(f".prior = {{{a}, {b}}}")
    if each.range == "bounded":
        members += [f".low = {decimal(each.low)}", f".high = {decimal(each.high)}"]
    if each.density:
        family, numbers = each.density
        law = f"laws::{family}<double>{law_text(family, list(map(decimal, numbers)))}"
        members.append(f"\n{' ' * 11}.log_prior = [](double v) {{ return {law}.log_density(v); }}")
    return "{" + ", ".join(members).replace(" \n", "\n") + "},"


def _flattened(law: Mixture) -> list[Node]:
    """With the log of each sd, which the formula often has at hand."""
    return [
        each
        for part in law.parts
        for each in (part.chance, *part.arguments)
        + ((make("log", part.arguments[-1]),) if law.family in LOCATED else ())
    ]


def _as_law(law: Mixture, mixed: bool) -> tuple[str, Result]:
    """The C++ type of `law`, and how to return it from its flattened formulas."""

    def result(body: Body, values: Sequence[Node]) -> str:
        size = len(values) // len(law.parts)
        rows = [values[k : k + size] for k in range(0, len(values), size)]
        if not mixed:
            return body.law(law.family, rows[0][1:])
        parts = [
            f"{{{body.text(row[0])}, {body.law(law.family, row[1:])}, {part.regime}}}"
            for row, part in zip(rows, law.parts, strict=True)
        ]
        return "{{{" + f",\n{' ' * 10}".join(parts) + "}}}"

    kind = f"laws::Mixture<laws::{law.family}, Real, {len(law.parts)}>"
    return kind if mixed else f"laws::{law.family}<Real>", result


class _Struct:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.model = plan, plan.model
        parameters = [each.name for each in self.model.parameters]
        self.names = Names(parameters, plan.states, self.model.inputs)
        self.lone = plan.grid is not None and len(plan.states) == 1
        self.x = "const Real& x" if self.lone else "const State<Real>& x"
        self.normals: dict[str, int] = {}

    def _block(self, name: str, values: Sequence[Node], result: Result) -> list[str]:
        body = Body(self.names, values, hoists=name != "initial", lone=self.lone)
        last = f"return {result(body, values)};"
        self.normals[name] = max(self.normals.get(name, 1), body.normals)
        if body.normals > _MOST_NORMALS:
            advice = f"the draws here take {body.normals} normals, and 32 is the most; draw fewer."
            raise mistake(
                advice, self.model.sites["initial" if name == "initial" else "transition"]
            )
        return [*body.lines, *last.split("\n")]

    def _function(
        self, kind: str, name: str, arguments: list[str], values: Sequence[Node], result: Result
    ) -> list[str]:
        """Where it asks if the last observation was seen, each answer has lines of its own."""
        seen, lines = node(f.SEEN), []
        takes_inputs = any(each.depends_on(f.INPUT) for each in values)
        if any(seen in each.uses for each in values):
            unseen = [substitute(each, {seen: f.ZERO, node(f.LAST_Y): f.ZERO}) for each in values]
            lines = ["if (!previous.seen) {", *_indented(self._block(name, unseen, result)), "}"]
            values = [substitute(each, {seen: f.ONE}) for each in values]
        lines += self._block(name, values, result)
        if takes_inputs:
            arguments = [*arguments, f"const std::array<Real, {len(self.model.inputs)}>& inputs"]
        head = [f"SVPF_HD {kind} {name}(", f"    {', '.join(arguments)}) const {{"]
        return ["template <class Real>", *head, *_indented(lines), "}", ""]

    def _functions(self) -> Iterator[str]:
        plan, grid = self.plan, self.plan.grid
        values, given, last = (
            "const svpf::Values<Real>& p",
            "const Given<Real>& p",
            "Last<Real> previous",
        )
        if grid is None:
            z = "const std::array<Real, initial_normals>& z"
            yield from self._function("State<Real>", "initial", [values, z], plan.initial, _listed)
            arguments = [self.x, given, "const std::array<Real, normals>& z", last]
            yield from self._function(
                "State<Real>", "propagate", arguments, plan.transition, _listed
            )
        for name, arguments, law in (
            (("initial", [values], grid.initial), ("transition", [self.x, given, last], grid.moves))
            if grid
            else ()
        ):
            if grid and grid.plain:
                normal = law.parts[0].arguments
                yield from self._function("svpf::Normal<Real>", name, arguments, normal, _listed)
            else:
                kind, result = _as_law(law, mixed=True)
                yield from self._function(kind, name, arguments, _flattened(law), result)
        kind, result = _as_law(plan.observation, mixed=len(plan.observation.parts) > 1)
        arguments = [self.x, given, last]
        yield from self._function(
            kind, "observation", arguments, _flattened(plan.observation), result
        )
        if grid and plan.log_variance == plan.states[0]:  # One return says so little of it.
            yield from self._function("Real", "resolution", [values], [f.number(0.6)], _first)
        if plan.volatility and grid is None and (form := in_normals(plan.transition[0])):
            moments = [form.offset, form.sd]
            yield from self._function(
                "svpf::Normal<Real>", "next_log_variance", arguments, moments, _listed
            )

    def _on_the_host(self, head: str, values: Sequence[Node], last: Result) -> list[str]:
        body = Body(self.names, values, hoists=False, lone=self.lone)
        end = last(body, values).split("\n")
        lines = ["using Real = double;", *body.lines, *end]
        return [*f"{head} {{".split("\n"), *_indented(lines), "}", ""]

    def _noise(self) -> list[str]:
        law = self.plan.observation
        *shape, mean, _ = law.parts[0].arguments
        head = "static svpf::Noise noise(const svpf::Values<double>& p)"
        return self._on_the_host(head, [mean, *shape], lambda b, v: f"return {_listed(b, v)};")

    def _fault(self) -> list[str]:
        demands = {
            each.margin: each.fault
            for each in self.model.demands
            if not each.margin.depends_on(*f.RANDOM) and each.margin.number is None
        }

        def tests(body: Body, margins: Sequence[Node]) -> str:
            test = "if (!({} >= 0)) {{\n  return {};\n}}\n"
            found = (test.format(body.text(each), literal(demands[each])) for each in margins)
            return "".join(found) + "return nullptr;"

        x, count = self.x.replace("Real", "double"), len(self.model.inputs)
        head = (
            f"const char* fault({x}, const svpf::Values<double>& p, Last<double> previous,\n"
            f"{' ' * 18}const std::array<double, {count}>& inputs) const"
        )
        return self._on_the_host(head, list(demands), tests) if demands else []

    def _constants(self) -> Iterator[str]:
        constants, tails = self.names.constants, self.names.tails
        body = Body(self.names, [*constants, *(e for shape in tails for e in shape)], False, False)
        yield "/// What depends on the parameters alone."
        yield "template <class Real>"
        yield "struct Constants : svpf::Values<Real> {"
        yield from (f"  Real {name};" for name in constants.values())
        yield from (f"  laws::Tails<Real> {name};" for name in tails.values())
        yield "  SVPF_HD Constants(const svpf::Values<Real>& p) : svpf::Values<Real>(p) {"
        settings = [f"{name} = {body.text(each)};" for each, name in constants.items()]
        settings += [f"{name} = {_listed(body, shape)};" for shape, name in tails.items()]
        yield from (f"    {line}" for line in (*body.lines, *settings))
        yield from ("  }", "};", "template <class Real>")
        yield from ("using Given = std::type_identity_t<Constants<Real>>;", "")

    def _facts(self) -> Iterator[tuple[str, str, object]]:
        plan, model, grid = self.plan, self.model, self.plan.grid
        yield "const char*", "name", literal(model.name)
        if grid is None:
            yield "int", "states", len(plan.states)
            yield "int", "normals", self.normals["propagate"]
            yield "int", "initial_normals", self.normals["initial"]
        elif not grid.plain:
            yield "int", "regimes", grid.regimes
            yield "svpf::NodeSpacing", "spacing", f"svpf::NodeSpacing::{grid.spacing}"
            if grid.lowest is not None:
                yield "double", "lowest", decimal(grid.lowest)
        yield "std::array", "state_names", "{" + ", ".join(map(literal, plan.states)) + "}"
        if model.inputs:
            yield "svpf::Takes", "takes", f"{{.inputs = {len(model.inputs)}}}"
            yield "std::array", "input_names", "{" + ", ".join(map(literal, model.inputs)) + "}"
        steady = bool(model.inputs) and (model.nearly_normal or (grid is not None and grid.plain))
        for name, holds in {
            "previous_inputs": bool(model.inputs),
            "inputs_move_only_mean": steady,
            "nearly_normal": model.nearly_normal,
            "returns": plan.returns,
            "volatility": plan.volatility,
        }.items():
            if holds:
                yield "bool", name, "true"
        if model.nearly_normal and plan.returns:  # One return says so little that few nodes do.
            yield "svpf::NormalNodes", "normal_nodes", "{13, 0.8F}"

    def _declarations(self) -> Iterator[str]:
        model, names = self.model, self.names
        for kind, name, value in self._facts():
            yield f"static constexpr {kind} {name} = {value};"
        yield ""
        for own in (names.parameters, {} if self.lone else names.states, names.inputs):
            if own:
                yield f"enum {{ {', '.join(own.values())} }};"
        count = len(model.parameters)
        yield f"static constexpr std::array<svpf::Parameter, {count}> parameters{{{{"
        for each in model.parameters:
            yield from f"    {_parameter(each)}".split("\n")
        yield from ("}};", "")
        if not self.lone:
            yield from (
                "template <class Real>",
                f"using State = std::array<Real, {len(names.states)}>;",
            )
        last = f"Previous<Real, {len(model.inputs)}>" if model.inputs else "Observed<Real>"
        yield from ("template <class Real>", f"using Last = svpf::{last};", "")

    def lines(self) -> list[str]:
        later = [
            *self._functions(),
            *(self._noise() if self.plan.volatility else []),
            *self._fault(),
        ]
        members = [*self._declarations(), *self._constants(), *later]
        used = [text for name, text in HELPERS.items() if f"{name}(" in "".join(members)]
        return [*_indented(members[:-1]), *(f"\n{text}" for text in used)]


def emit(plan: Plan) -> str:
    head = [f"// Written by svpf from a model in Python. It is learned with {plan.method}."]
    head += ["#pragma once", "", '#include "svpf/laws.hpp"', "", "namespace traced {", ""]
    head += ["namespace laws = svpf::laws;", "", "struct Model {"]
    return "\n".join([*head, *_Struct(plan).lines(), "};", "", "}  // namespace traced", ""])
