from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svpf

SMALL = {"particles": 2000, "warmup": 30}


def test_measures_events_and_forecasts_ahead_are_the_commands(command, prices):
    spread = 1.002 + np.abs(prices.pct_change().fillna(0))
    bars = pd.DataFrame({"High": prices * spread, "Low": prices / 1.002, "Close": prices})
    bars.to_csv("bars.csv")
    events = prices.index[40::40]
    events.to_series().to_csv("events.csv", index=False)
    flags = ["--model", "sv2x", "--particles", 2000, "--warmup", 30, "--ahead", "2,5", "--json"]
    summary = command(
        "filter", "bars.csv", *flags, "--events", "events.csv", "--output", "rows.csv"
    )
    rows = pd.read_csv("rows.csv")
    options = {"model": "sv2x", "ahead": [2, 5], "events": events, **SMALL}
    for result in (
        svpf.filter(bars, prices=True, **options),
        svpf.filter(svpf.read("bars.csv", measures=True), **options),
        svpf.filter_many({"A": bars}, prices=True, **options).results["A"],
    ):
        assert list(result.steps["event"].str.contains("news")) == list(
            prices.index[1:].isin(events)
        )
        assert result.steps["variance_5"].iloc[-1] == pytest.approx(
            rows["variance_5"].iloc[-1], rel=0.2
        )
        if result.seed == 1:
            assert np.allclose(result.steps["var_99_5"], rows["var_99_5"])
            assert result.news_scale == pytest.approx(summary["news_scale"])
            assert result.ahead_tests[1] == pytest.approx(summary["ahead_tests"][1])


def test_a_traders_charts_and_figures(prices):
    fit = svpf.fit(prices, prices=True)
    result = svpf.filter(prices, prices=True, fixed=fit, particles=2000, horizon=5, ahead=5)
    assert result.parameters["phi"]["mean"] == pytest.approx(fit.parameters["phi"]["estimate"])
    term = result.term_structure
    assert term.loc[1, "es_99"] == result.forecast["es_99"]
    whole = (252 * term["period_variance"].mean()) ** 0.5
    assert term.loc[5, "total_volatility"] == pytest.approx(whole)
    assert term.loc[5, "realized_low"] < whole < term.loc[5, "realized_high"]
    charts = result.plot().axes
    assert [chart.get_ylabel().split()[0] for chart in charts] == ["annual", "sd", "return"]
    assert list(charts[0].child_axes[0].lines[0].get_ydata()) == list(term["volatility"])
    followed = (result.steps["y"].iloc[151:156] ** 2).sum() ** 0.5
    assert charts[1].lines[0].get_ydata()[150] == pytest.approx(followed)
    result.report("page.html")
    assert "Sum of the next 5 returns" in Path("page.html").read_text()
