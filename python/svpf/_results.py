"""What a filter has to say. The fields are those of the command's JSON."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict

import pandas as pd

from svpf import _core

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class MeanSd(TypedDict):
    mean: float
    sd: float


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
    volatility: dict[str, float] | None
    """Annualised: `mean`, `low` and `high`. None for a model that is not of volatility."""
    forecast: dict[str, float] | None
    """The next return's `variance`, and `var_99` and `es_99` as positive losses."""
    horizon_forecast: dict[str, float] | None
    """The same for the sum of the next `horizon` returns, if that was over 1."""
    backtests: list[dict[str, float]]
    warnings: list[str]
    _text: list[tuple[str, str]] = field(repr=False)
    states: dict[str, MeanSd] | None = field(default=None, kw_only=True)
    """Each state by name: `x`, and for `sv2` also `fast`. None if an earlier release made it."""
    log_likelihood_se: float | None = field(default=None, kw_only=True)
    """The Monte Carlo error, where refreshes have measured it."""
    periods_per_year: float | None = field(default=None, kw_only=True)
    """By which the volatility was annualised. None if an earlier release made it."""

    def _lines(self) -> Iterable[tuple[str, str]]:
        return self._text


@dataclass(frozen=True, repr=False, eq=False)
class Result(Summary):
    """A whole series, filtered."""

    steps: pd.DataFrame
    """One row for each return, on the input's index, with the columns of the command's output."""
    smoothed: pd.DataFrame | None
    """The volatility at each time given all the data, if `smooth` was set."""

    def plot(self) -> "Figure":
        """Draw the returns with their value at risk, the volatility and the learned parameters."""
        from svpf._plot import plot_steps  # Matplotlib is slow to import.

        learned = [name for name, value in self.parameters.items() if value["sd"] > 0]
        return plot_steps(self.steps, self.smoothed, learned)


_BACKTEST = "level forecasts breaches expected kupiec_p independence_p christoffersen_p"


def summary_fields(
    core: _core.Filter, horizon: int, warnings: Sequence[str] = ()
) -> dict[str, Any]:
    """The fields of a `Summary`, with any earlier warnings first."""
    run = core.summary(int(horizon))
    summary, ahead = run.summary, run.horizon_forecast
    risk = summary.last.risk
    parameters = map(_mean_sd, summary.last.parameters)
    return {
        "backend": summary.backend,
        "observations": summary.observations,
        "log_likelihood": summary.log_likelihood,
        "parameters": dict(zip(run.parameter_names, parameters, strict=True)),
        "x": _mean_sd(summary.last.states[0]),
        "volatility": _volatility(risk) if risk else None,
        "forecast": _forecast(risk.next) if risk else None,
        "horizon_forecast": _forecast(ahead) | {"periods": int(horizon)} if ahead else None,
        "backtests": [
            {name: getattr(test, name) for name in _BACKTEST.split()} for test in summary.backtests
        ],
        "warnings": [
            *warnings,
            *(each for each in summary.warnings if not _explained(each, warnings)),
        ],
        "states": dict(zip(run.state_names, map(_mean_sd, summary.last.states), strict=True)),
        "log_likelihood_se": summary.log_likelihood_se,
        "periods_per_year": summary.periods_per_year,
        "_text": run.lines,
    }


def _explained(warning: str, doubts: Sequence[str]) -> bool:
    """Whether it repeats a doubt about the data, or takes one of their slips for a real shock."""
    slips = any("give NaN" in doubt for doubt in doubts)
    return warning in doubts or (slips and warning.startswith("There is an extreme return"))


def _mean_sd(value: _core.MeanSd) -> MeanSd:
    return {"mean": value.mean, "sd": value.sd}


def _volatility(risk: _core.Risk) -> dict[str, float]:
    return {"mean": risk.volatility, "low": risk.volatility_low, "high": risk.volatility_high}


def _forecast(forecast: _core.Forecast) -> dict[str, float]:
    values = {"variance": forecast.variance}
    for tail in forecast.tails:
        values[f"var_{tail.name}"] = tail.value_at_risk
        values[f"es_{tail.name}"] = tail.expected_shortfall
    return values
