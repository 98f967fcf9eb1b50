"""What a filter has to say. The fields are those of the command's JSON."""

import html
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, TypedDict

import pandas as pd

from svpf import _core
from svpf._dates import time_index
from svpf._series import Path
from svpf._tables import from_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A field that is None only where the caller knows it will be. A type checker lets it be used.
MaybeNone = Any


class MeanSd(TypedDict):
    mean: float
    sd: float


class Interval(TypedDict):
    low: float
    high: float


class Checks(TypedDict):
    returns: int
    uniformity_p: float
    clustering_p: float
    leverage_p: float


class Displayed:
    """Shows itself as labelled lines: as text at a prompt, and as a table in a notebook."""

    warnings: list[str]

    def _lines(self) -> Iterable[tuple[str, str]]:
        raise NotImplementedError

    def _rows(self) -> list[tuple[str, str]]:
        return [*self._lines(), *(("Warning", warning) for warning in self.warnings)]

    def __repr__(self) -> str:
        return "\n".join(f"{label:<16} {value}" for label, value in self._rows())

    def _repr_html_(self) -> str:
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        rows = (row.format(*map(html.escape, line)) for line in self._rows())
        return f"<table>{''.join(rows)}</table>"


@dataclass(frozen=True, repr=False, eq=False)
class Summary(Displayed):
    """A filter's state after its latest return."""

    backend: str
    observations: int
    log_likelihood: float
    """When learning, the sum of the one-step predictions after the warm-up."""
    parameters: dict[str, MeanSd]
    x: MeanSd
    """The log-variance now."""
    volatility: dict[str, float] | MaybeNone
    """Annualised: `mean`, `low` and `high`. None for a model that is not of volatility."""
    forecast: dict[str, float] | MaybeNone
    """The next return's `variance`, and `var_99` and `es_99` as positive losses."""
    horizon_forecast: dict[str, float] | MaybeNone
    """The same for the sum of the next `horizon` returns, if that was over 1."""
    backtests: list[dict[str, float]]
    warnings: list[str]
    _text: list[tuple[str, str]] = field(repr=False)
    states: dict[str, MeanSd] | MaybeNone = field(default=None, kw_only=True)
    """Each state by name: `x`, and for `sv2` also `fast`. None if an earlier release made it."""
    log_likelihood_se: float | None = field(default=None, kw_only=True)
    """The Monte Carlo error, where refreshes have measured it."""
    periods_per_year: float | MaybeNone = field(default=None, kw_only=True)
    """By which the volatility was annualised. None if an earlier release made it."""
    model: str | MaybeNone = field(default=None, kw_only=True)
    band: float | MaybeNone = field(default=None, kw_only=True)
    intervals: dict[str, Interval] | MaybeNone = field(default=None, kw_only=True)
    """The credible interval of each state and parameter, with the probability `band` inside."""
    checks: Checks | MaybeNone = field(default=None, kw_only=True)
    """Tests of the pits, once there are 50. A small p-value speaks against the model."""
    draws: pd.DataFrame | MaybeNone = field(default=None, kw_only=True)
    """Equally weighted posterior draws, with a column for each state and parameter."""
    term_structure: pd.DataFrame | MaybeNone = field(default=None, kw_only=True)
    """The volatility and the risk at each number of `periods` ahead, if `horizon` was over 1."""
    paths: pd.DataFrame | MaybeNone = field(default=None, kw_only=True)
    """If asked for: the columns `path`, `step`, `y`, `x`, `cumulative` and `volatility`."""
    stale: int | MaybeNone = field(default=None, kw_only=True)
    """How many returns were taken as periods without a trade."""
    time: str | MaybeNone = field(default=None, kw_only=True)
    """The date, or the count, of the return that these estimates follow."""
    fall: dict[str, float] | MaybeNone = field(default=None, kw_only=True)
    """The losses of `forecast` as falls in percent, for prices and simple returns."""
    horizon_fall: dict[str, float] | MaybeNone = field(default=None, kw_only=True)
    seed: int | MaybeNone = field(default=None, kw_only=True)
    """With which `svpf.filter` repeats this result."""
    ahead: dict[str, dict[str, float]] | MaybeNone = field(default=None, kw_only=True)
    """The last row's forecast for each number of periods in `ahead`, as text."""
    ahead_tests: list[dict[str, float]] | MaybeNone = field(default=None, kw_only=True)
    news_scale: float | MaybeNone = field(default=None, kw_only=True)
    """How many times as large a return on one of `events` is taken to be."""
    log_evidence: float | MaybeNone = field(default=None, kw_only=True)
    """The log marginal likelihood of all the returns, which is the figure that compares models."""
    _factors: bool = field(default=True, kw_only=True, repr=False)
    _steps: pd.DataFrame | None = field(default=None, kw_only=True, repr=False)

    @property
    def _learned(self) -> list[str]:
        return [name for name, value in self.parameters.items() if value["sd"] > 0]

    def to_arviz(self) -> Any:
        """The draws of the states and the learned parameters, as one chain for ArviZ."""
        if self.draws is None:
            raise ValueError("this result has no draws; filter again, with `draws` above 0")
        try:
            import arviz
        except ImportError as error:
            raise ImportError("`to_arviz` needs ArviZ: pip install arviz") from error
        names = [*self.states, *self._learned]
        posterior = {name: self.draws[name].to_numpy()[None, :] for name in names}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=posterior)
        return arviz.from_dict({"posterior": posterior})

    def plot(
        self,
        charts: str | Sequence[str] | None = None,
        *,
        ax: "Axes | Iterable[Axes] | None" = None,
    ) -> "Figure":
        """Draw the volatility, any forecasts, the returns and, small, the learned parameters.

        Args:
            charts: Others to draw instead, among "returns", "volatility", "x", any parameter's
                name, "residual", "pit", "fan" for the term structure, and "ahead" for the longest
                of those forecasts beside what followed.
            ax: One of Matplotlib's axes for each chart, in place of a new figure. A single one
                gets the volatility, and several the returns, the volatility and the learned
                parameters, unless `charts` says otherwise.
        """
        from svpf._plot import Tables, plot_result  # Matplotlib is slow to import.

        tables = Tables(*self._tables(), self.term_structure, list(self.parameters), self._learned)
        return plot_result(tables, charts, ax)

    def report(self, path: Path) -> None:
        """Write the command's report: one HTML page, with no scripts or outside files."""
        steps, smoothed = self._tables()
        page = _core.Report()
        page.title = getattr(self, "_name", "") or "Returns"
        page.lines, page.warnings = self._text, self.warnings
        page.learned, page.states = self._learned, list(self.states or ["x"])
        page.band, page.factors = self.band or 0, self._factors
        page.times = [str(time).removesuffix(" 00:00:00") for time in steps.index]
        page.set_events(list(steps["event"]))
        page.steps, page.smoothed = from_frame(steps), from_frame(smoothed)
        page.draws = from_frame(self.draws)
        if self.term_structure is not None:
            page.term = from_frame(self.term_structure.reset_index())
        _core.write_file(os.fspath(path), page.html().encode(), False)

    def _tables(self) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """The rows to draw, and the smoothed ones."""
        if self._steps is None:
            raise ValueError(
                "there are no rows to draw, since a checkpoint holds none; call `update` first"
            )
        return self._steps.set_axis(time_index(list(self._steps.index))), None

    def _lines(self) -> Iterable[tuple[str, str]]:
        return self._text


@dataclass(frozen=True, repr=False, eq=False)
class Result(Summary):
    """A whole series, filtered."""

    steps: pd.DataFrame
    """One row for each return, on the input's index, with the columns of the command's output."""
    smoothed: pd.DataFrame | MaybeNone
    """The volatility at each time given all the data, if `smooth` was set."""
    smoothed_paths: pd.DataFrame | MaybeNone = field(default=None, kw_only=True)
    """If asked for, draws of the whole past: `path`, `time`, each state and `volatility`."""
    _name: str = field(default="", kw_only=True, repr=False)

    def _tables(self) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        return self.steps, self.smoothed


def own_fields(kind: Any, found: dict[str, Any]) -> dict[str, Any]:
    """The fields of a dataclass, from those of the command's JSON. One that is absent is None."""
    return {each.name: found.get(each.name) for each in fields(kind)}


def summary_fields(found: dict[str, Any], warnings: Sequence[str]) -> dict[str, Any]:
    """Those of a `Summary`, with any earlier warnings first."""
    term = found.get("term_structure")
    return own_fields(Summary, found) | {
        "warnings": [*warnings, *found["warnings"]],
        "term_structure": term and pd.DataFrame(term).set_index("periods"),
    }
