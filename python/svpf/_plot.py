"""The charts of a filtered series."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, as in the command's report.
BLUE, RED, GREY = "#0072b2", "#d55e00", "#8a929c"


class _ShownOnce(Figure):
    """A notebook shows a cell's last value, and then every figure that is still open."""

    def _repr_mimebundle_(self, **_: object) -> None:
        if "inline" in plt.get_backend():
            plt.close(self)


def plot_steps(steps: pd.DataFrame, smoothed: pd.DataFrame | None, learned: list[str]) -> Figure:
    heights = [2, 2, *[1] * len(learned)]
    figure, axes = plt.subplots(
        len(heights),
        sharex=True,
        height_ratios=heights,
        figsize=(10, 1.2 * sum(heights)),
        layout="constrained",
        FigureClass=_ShownOnce,
    )
    time = _time_axis(steps.index)
    _draw_returns(axes[0], time, steps)
    if "volatility" in steps:
        band = (steps[f"volatility{part}"] for part in ("", "_low", "_high"))
        _draw_band(axes[1], time, "annual volatility", *band)
        if smoothed is not None:
            axes[1].plot(time, smoothed["volatility"], color=RED, linewidth=1, label="smoothed")
            axes[1].legend(loc="upper left", frameon=False)
    else:
        _draw_mean(axes[1], time, steps, "x")
    for chart, name in zip(axes[2:], learned, strict=True):
        _draw_mean(chart, time, steps, name)
    for chart in axes:
        chart.spines[["top", "right"]].set_visible(False)
        chart.margins(x=0)
    figure.align_ylabels()
    return figure


def _time_axis(index: "pd.Index[Any]") -> "pd.Index[Any]":
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    ordered = index.inferred_type in ("datetime64", "date", "integer", "floating")
    return index if ordered else pd.RangeIndex(1, len(index) + 1)


def _draw_returns(chart: Axes, time: "pd.Index[Any]", steps: pd.DataFrame) -> None:
    chart.plot(time, steps["y"], color=GREY, linewidth=0.5)
    chart.set_ylabel("return")
    if "var_99" in steps:
        limit = -steps["var_99"].shift().mask(steps["event"].str.contains("warmup"))
        breached = np.asarray(steps["y"] < limit)
        chart.plot(time, limit, color=BLUE, linewidth=1, label="99% VaR")
        chart.plot(time[breached], steps["y"][breached], ".", color=RED, label="breach")
        chart.legend(loc="upper left", frameon=False, ncols=2)


def _draw_mean(chart: Axes, time: "pd.Index[Any]", steps: pd.DataFrame, name: str) -> None:
    mean, sd = steps[f"{name}_mean"], steps[f"{name}_sd"]
    _draw_band(chart, time, f"{name} ± sd", mean, mean - sd, mean + sd)


def _draw_band(chart: Axes, time: "pd.Index[Any]", label: str, *lines: "pd.Series[float]") -> None:
    middle, low, high = lines
    chart.fill_between(time, low, high, color=BLUE, alpha=0.2, linewidth=0)
    chart.plot(time, middle, color=BLUE, linewidth=1)
    chart.set_ylabel(label)
