"""The charts of a filtered series, and of a choice among models."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, as in the command's report.
BLUE, RED, GREEN, ORANGE, GREY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#8a929c"
_NOT_OVER_TIME = ("pit", "fan")


class Tables(NamedTuple):
    """What the charts need of a result."""

    steps: pd.DataFrame
    smoothed: pd.DataFrame | None
    term_structure: pd.DataFrame | None
    parameters: list[str]
    learned: list[str]


class _ShownOnce(Figure):
    """A notebook shows a cell's last value, and then every figure that is still open."""

    def _repr_mimebundle_(self, **_: object) -> None:
        if "inline" in plt.get_backend():
            plt.close(self)


def plot_result(
    result: Tables, names: str | Sequence[str] | None, ax: Axes | Iterable[Axes] | None
) -> Figure:
    panels = _panels(result)
    main = "volatility" if "volatility" in panels else "x"
    given = None if ax is None else _flattened(ax)
    leading = [main, "ahead", "returns"] if "ahead" in panels else [main, "returns"]
    usual = leading + result.learned
    if given is not None:
        usual = [main] if isinstance(ax, Axes) else ["returns", main, *result.learned]
    chosen = usual if names is None else [names] if isinstance(names, str) else list(names)
    if not chosen or set(chosen) - panels.keys():
        raise ValueError(f"this result has the charts {', '.join(panels)}; not {chosen}")
    if given is not None:
        axes = given
    elif names is None:
        axes = _new_axes([2] * len(leading), small=len(result.learned))
    else:
        axes = _new_axes([1 if name in result.parameters else 2 for name in chosen])
        if not set(chosen) & set(_NOT_OVER_TIME):
            for chart in axes[:-1]:
                chart.sharex(axes[-1])
                chart.tick_params(labelbottom=False)
    if len(axes) != len(chosen):
        raise ValueError(f"give one of `ax` for each of {', '.join(chosen)}; not {len(axes)}")
    for chart, name in zip(axes, chosen, strict=True):
        panels[name](chart)
    if given is None and names is None:
        if "fan" in panels:
            panels["fan"](_continuation(axes[0]))
        for chart in axes[len(leading) :]:
            chart.set_xticks([])
    return _figure_of(axes[0])


def _flattened(ax: Axes | Iterable[Axes]) -> list[Axes]:
    return list(np.ravel(np.array(ax if isinstance(ax, Axes) else list(ax), dtype=object)))


def plot_leads(leads: pd.DataFrame, ax: Axes | None) -> Figure:
    chart = ax or _new_axes([3])[0]
    for k, name in enumerate(leads.columns[:-1]):
        colour = (BLUE, RED, GREEN, ORANGE)[k % 4]
        chart.plot(_time_axis(leads.index), leads[name], color=colour, linewidth=1, label=name)
    chart.axhline(0, color=GREY, linewidth=0.5)
    chart.set_ylabel(f"lead over {leads.columns[-1]}")
    chart.legend(loc="upper left", frameon=False)
    return _figure_of(chart)


def _new_axes(heights: list[int], small: int = 0) -> list[Axes]:
    """Charts of the whole width, and then so many `small` ones side by side."""
    across = min(max(small, 1), 5)
    rows = heights + [0.7] * math.ceil(small / across)
    size = (10, 1.2 * max(sum(rows), 2))
    figure = plt.figure(figsize=size, layout="constrained", FigureClass=_ShownOnce)
    grid = figure.add_gridspec(len(rows), across, height_ratios=rows)
    places = [grid[k, :] for k in range(len(heights))]
    places += [grid[len(heights) + k // across, k % across] for k in range(small)]
    axes = [figure.add_subplot(place) for place in places]
    for chart in axes:
        chart.spines[["top", "right"]].set_visible(False)
        chart.margins(x=0)
    figure.align_ylabels()
    return axes


def _continuation(chart: Axes) -> Axes:
    """Makes room after a chart's last date, for one with the same vertical scale."""
    first, last = chart.get_xlim()
    ticks = [tick for tick in chart.get_xticks() if first <= tick <= last]
    chart.set_xticks(ticks, chart.xaxis.get_major_formatter().format_ticks(ticks))
    chart.set_xlim(first, first + (last - first) / 0.78)
    after = chart.inset_axes((0.8, 0, 0.2, 1), sharey=chart, xmargin=0)
    after.spines[["top", "right"]].set_visible(False)
    after.yaxis.set_visible(False)
    return after


def _figure_of(chart: Axes) -> Figure:
    figure: Any = chart.figure
    root: Figure = figure.figure  # that of a subfigure, or else itself
    return root


def _panels(result: Tables) -> dict[str, Callable[[Axes], None]]:
    steps = result.steps.set_axis(_time_axis(result.steps.index))
    panels: dict[str, Callable[[Axes], None]] = {"returns": partial(_draw_returns, steps)}
    if "volatility" in steps:
        panels["volatility"] = partial(_draw_volatility, steps, result.smoothed)
    for name in ["x", *result.parameters]:
        panels[name] = partial(_draw_mean, steps, name)
    if "pit" in steps:
        panels["residual"] = partial(_draw_residuals, steps)
        panels["pit"] = partial(_draw_pits, steps)
    if result.term_structure is not None:
        panels["fan"] = partial(_draw_fan, result.term_structure)
    if ahead := steps.filter(regex=r"^variance_\d+$").columns.tolist():
        panels["ahead"] = partial(_draw_ahead, steps, int(ahead[-1].removeprefix("variance_")))
    return panels


def _time_axis(index: "pd.Index[Any]") -> "pd.Index[Any]":
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    ordered = index.inferred_type in ("datetime64", "date", "integer", "floating")
    return index if ordered else pd.RangeIndex(1, len(index) + 1)


def _draw_returns(steps: pd.DataFrame, chart: Axes) -> None:
    time = steps.index
    chart.plot(time, steps["y"], color=GREY, linewidth=0.5)
    chart.set_ylabel("return")
    if "var_99" in steps:
        limit = -steps["var_99"].shift().mask(steps["event"].str.contains("warmup"))
        breached = np.asarray(steps["y"] < limit)
        chart.plot(time, limit, color=BLUE, linewidth=1, label="99% VaR")
        chart.plot(time[breached], steps["y"][breached], ".", color=RED, label="breach")
        chart.legend(loc="upper left", frameon=False, ncols=2)


def _draw_volatility(table: pd.DataFrame, smoothed: pd.DataFrame | None, chart: Axes) -> None:
    band = (table[f"volatility{part}"] for part in ("", "_low", "_high"))
    _draw_band(chart, "annual volatility", *band)
    if smoothed is not None:
        chart.plot(table.index, smoothed["volatility"], color=RED, linewidth=1, label="smoothed")
        chart.legend(loc="upper left", frameon=False)


def _draw_fan(term: pd.DataFrame, chart: Axes) -> None:
    _draw_volatility(term, None, chart)
    chart.set_xlabel("periods ahead")


def _draw_ahead(steps: pd.DataFrame, periods: int, chart: Axes) -> None:
    realized = (steps["y"] ** 2).rolling(periods).sum().shift(-periods) ** 0.5
    forecast = steps[f"variance_{periods}"].mask(steps["event"].str.contains("warmup")) ** 0.5
    chart.plot(steps.index, realized, color=GREY, linewidth=0.7, label="realized")
    chart.plot(steps.index, forecast, color=BLUE, linewidth=1, label="forecast")
    chart.set_ylabel(f"sd of the next {periods} returns")
    chart.legend(loc="upper left", frameon=False, ncols=2)


def _draw_residuals(steps: pd.DataFrame, chart: Axes) -> None:
    chart.plot(steps.index, steps["residual"], color=GREY, linewidth=0.5)
    chart.set_ylabel("standardised residual")


def _draw_pits(steps: pd.DataFrame, chart: Axes) -> None:
    pits = steps["pit"].dropna()
    chart.hist(pits, bins=20, range=(0, 1), density=len(pits) > 0, color=BLUE, alpha=0.7)
    chart.axhline(1, color=ORANGE, linewidth=1)
    chart.set(xlabel="pit", ylabel="density")


def _draw_mean(steps: pd.DataFrame, name: str, chart: Axes) -> None:
    mean, sd = steps[f"{name}_mean"], steps[f"{name}_sd"]
    if f"{name}_low" in steps:
        _draw_band(chart, name, mean, steps[f"{name}_low"], steps[f"{name}_high"])
    else:  # A state, or a result that an earlier release stored.
        _draw_band(chart, f"{name} ± sd", mean, mean - sd, mean + sd)


def _draw_band(chart: Axes, label: str, *lines: "pd.Series[float]") -> None:
    middle, low, high = lines
    chart.fill_between(middle.index, low, high, color=BLUE, alpha=0.2, linewidth=0)
    chart.plot(middle.index, middle, color=BLUE, linewidth=1)
    chart.set_ylabel(label)
