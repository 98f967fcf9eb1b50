"""A user's Python, and the files that it stored."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svpf

STORED = Path(__file__).with_name("stored")
EXAMPLE = Path(__file__).parents[3] / "examples/eurusd.csv"
SMALL = {"particles": 200, "warmup": 30}


@pytest.fixture
def returns():
    return svpf.read(EXAMPLE, until="2015-07-31")


def stored(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def test_a_script(returns, tmp_path):
    choice = svpf.choose(returns, ["sv", "sv2"], horizon=3, draws=50, paths=4, **SMALL)
    assert choice.best is choice.results[choice.table.index[0]]
    assert choice.leads.iloc[-1, 0] == pytest.approx(choice.table["lead"].iloc[0])
    result = choice.results["sv2"]
    assert (result.model, result.band, result.periods_per_year) == ("sv2", 0.9, 252)
    assert list(result.states) == ["x", "fast"] == list(result.draws.columns[:2])
    assert result.intervals["nu"]["low"] < result.draws["nu"].median()
    assert result.checks["returns"] == result.steps["pit"].count() == len(returns) - 30
    assert list(result.term_structure.index) == [1, 2, 3] and len(result.paths) == 12
    assert len(result.plot(["fan", "pit"]).axes) == 2 and choice.plot().axes
    result.report(tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text()

    skipped = svpf.read(EXAMPLE, until="2015-07-31", skip=["2015-02-02"], drop_stale=True)
    assert np.isnan(skipped["2015-02-02"])
    bars = svpf.read(STORED / "bars.csv")
    seasonal = svpf.filter(bars, seasonal=True, device=None, **SMALL)
    assert seasonal.periods_per_year == 7 * 252


def test_a_pickled_filter(returns):
    online = stored("filter")
    assert online.count == 62
    assert online.summary().log_likelihood == pytest.approx(-33.23268046)
    with pytest.raises(ValueError, match="2015-03-31"):
        online.update(returns["2015-03-31":])
    online.update(returns["2015-04-01":])
    assert online.summary().log_likelihood == pytest.approx(-135.936, abs=2)


def test_pickled_results(returns):
    choice, fit, tail, batch, summary = stored("results")
    result = choice.results["sv2"]
    assert result.log_likelihood == summary.log_likelihood == pytest.approx(-33.23268046)
    assert result.steps["y"].tolist() == returns[:"2015-03-31"].tolist()
    assert result.draws.shape == (20, 12) and len(result.term_structure) == 2
    assert "sv2" in repr(choice) and len(result.plot().axes) == 12
    assert fit.log_likelihood == pytest.approx(-67.89328509) and "mu" in repr(fit)
    assert tail.probability == pytest.approx(0.00137706081) and len(tail.paths) == 2
    assert batch.table.loc["A", "observations"] == 62 and "flat" in batch.errors


@pytest.mark.parametrize("kind", ["prices", "undated"])
def test_a_store_of_many(kind, returns, tmp_path):
    store = shutil.copytree(STORED / kind, tmp_path / kind)
    rows = pd.read_csv(next(store.glob("*.csv")))
    if kind == "prices":
        series = pd.read_csv(EXAMPLE, index_col=0, parse_dates=True).iloc[: len(returns) + 1, 0]
        options = {"prices": True, "model": "sv2", "checkpoints": store, **SMALL}
    else:
        series = returns.reset_index(drop=True)
        options = {"checkpoints": store, **SMALL}

    changed = series.copy()
    changed.iloc[50] *= 1.1
    with pytest.warns(RuntimeWarning, match="history has changed"):
        svpf.filter_many(changed.to_frame("A"), **options)
    for _ in range(2):
        batch = svpf.filter_many(series.to_frame("A"), **options)
        steps = batch.results["A"].steps
        assert steps["y"].tolist() == pytest.approx(returns.tolist())
        assert steps["var_99"].iloc[:62].tolist() == pytest.approx(rows["var_99"].tolist())
