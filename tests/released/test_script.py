"""A user's Python, and the files that it stored."""

import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

import svpf

STORED = Path(__file__).with_name("stored")
SMALL = {"particles": 200, "warmup": 30}


@pytest.fixture
def returns():
    path = Path(__file__).parents[2] / "examples/eurusd.csv"
    return svpf.read(path, column=2, prices=True, since="2015-01-01", until="2015-07-31")


def test_a_script(returns, tmp_path):
    result = svpf.filter(
        returns[:"2015-03-31"],
        model="sv-t",
        fixed={"nu": 50},
        prior={"phi": (20, 1.5)},
        levels=[0.95],
        backend="cpu",
        threads=1,
        horizon=5,
        smooth=True,
        progress=False,
        **SMALL,
    )
    assert (result.backend, result.observations, result.warnings) == ("cpu", 62, [])
    assert result.log_likelihood == pytest.approx(-32.5, abs=0.5)
    assert result.parameters["nu"] == {"mean": 50, "sd": 0}
    assert result.x["mean"] == pytest.approx(result.smoothed["x_mean"].iloc[-1], abs=0.15)
    assert result.volatility["low"] < result.volatility["mean"] < result.volatility["high"]
    assert result.forecast["var_95"] == result.steps["var_95"].iloc[-1] < result.forecast["es_99"]
    assert result.horizon_forecast["periods"] == 5
    assert [test["forecasts"] for test in result.backtests] == [32, 32]
    assert "Log-likelihood" in repr(result)

    online = svpf.Filter(refresh=False, risk=False, **SMALL)
    online.update(returns[:"2015-03-31"])
    online.save(tmp_path / "state.svpf")
    online = svpf.Filter.load(tmp_path / "state.svpf", backend="reference")
    assert online.update(-0.4)["y"].tolist() == [-0.4]
    assert online.count == online.summary().observations == 63

    fit = svpf.fit(returns, fixed={"phi": 0.9, "sigma": 0.2}, profile=True)
    assert fit.converged and not fit.on_boundary and fit.parameters["mu"]["se"] > 0
    assert fit.aic == pytest.approx(2 - 2 * fit.log_likelihood)
    assert list(fit.profile.columns[:3]) == ["parameter", "value", "log_likelihood"]
    assert fit.profile["log_likelihood"].max() == pytest.approx(fit.log_likelihood, abs=0.01)

    normal = {"mu": 0, "phi": 0, "sigma": 1e-4}
    tail = svpf.tail(fixed=normal, horizon=1, loss=3, particles=8192, paths=3)
    assert tail.confidence_interval[0] < tail.probability == pytest.approx(0.00135, abs=3e-4)
    assert tail.paths["path"].tolist() == [1, 2, 3] and tail.paths["cumulative"].max() < -2.99
    assert list(svpf.simulate(5, model="sv-leverage", seed=2).columns[:2]) == ["y", "x"]

    with pytest.raises(ValueError, match="`particles`"):
        svpf.filter(returns, particles=0)
    with pytest.raises(TypeError):
        svpf.filter(returns, particle=5)


def test_a_pickled_filter(returns):
    online = pickle.loads((STORED / "filter.pickle").read_bytes())
    assert online.count == 62
    assert online.summary().log_likelihood == pytest.approx(-32.52121975)
    online.update(returns["2015-04-01":])
    assert online.summary().log_likelihood == pytest.approx(-132.373, abs=1)


def test_a_pickled_result(returns):
    result = pickle.loads((STORED / "result.pickle").read_bytes())
    assert result.log_likelihood == pytest.approx(-32.52121975)
    assert result.forecast["var_99"] == pytest.approx(1.8494964)
    assert result.steps["y"].tolist() == returns[:"2015-03-31"].tolist()
    assert len(result.smoothed) == 62
    assert "-32.52" in repr(result)
    assert len(result.plot().axes) >= 5


def test_a_store_of_many(returns, tmp_path):
    store = shutil.copytree(STORED / "many", tmp_path / "many")
    stored = pd.read_csv(next(store.glob("*.csv")))
    batch = svpf.filter_many(returns.to_frame("EUR/USD"), checkpoints=store, refresh=False, **SMALL)
    assert not batch.errors
    steps = batch.results["EUR/USD"].steps
    assert len(steps) == len(returns) == batch.table.loc["EUR/USD", "observations"]
    assert steps["x_mean"].iloc[:62].tolist() == pytest.approx(stored["x_mean"].tolist(), abs=1e-12)
