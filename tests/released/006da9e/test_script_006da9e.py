"""A user's Python, and the files that it stored."""

import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

import svpf

STORED = Path(__file__).with_name("stored")
RATES = Path(__file__).parents[3] / "examples/euro_rates.csv"
SMALL = {"particles": 200, "warmup": 30}
HOLDINGS = {"EURUSD": 1_250_000, "EURJPY": -400_000}


def market(until):
    return svpf.read(RATES, columns=list(HOLDINGS), until=until)


def test_ranges_news_and_sums():
    prices = svpf.read(STORED / "ranges.csv", until="2015-03-31", measures=True)
    result = svpf.filter(prices, model="sv2x", events=["2015-03-19"], ahead=[2, 5], **SMALL)
    assert (result.seed, result.stale, result.time) == (1, 0, "2015-03-31")
    assert "news" in result.steps.loc["2015-03-19", "event"] and result.news_scale >= 1
    assert (result.steps["var_99_5"] > result.steps["var_99_2"]).all()
    assert [test["periods"] for test in result.ahead_tests] == [2, 5]
    assert "gain" in result.parameters and "breach_99" in result.steps


def test_a_book(tmp_path):
    returns = market("2019-03-29")
    long = returns.stack().rename_axis(["date", "ticker"]).rename("y").reset_index()
    batch = svpf.filter_many(long, by="ticker", **SMALL)
    assert batch.results["EURUSD"].seed == 235746093398897
    assert list(batch.table["status"]) == ["current"] * 2 and len(batch.steps) == 2 * len(returns)
    batch.report(tmp_path / "many.html")

    with pytest.warns(RuntimeWarning, match="few returns"):
        book = svpf.portfolio(returns, HOLDINGS, horizon=2, paths=3, **SMALL)
    assert book.contributions.sum() == pytest.approx(book.forecast["es_99"])
    assert book.horizon_forecast["var_99"] > book.forecast["var_99"]
    assert book.correlation.shape == (2, 2) and book.paths.shape == (6, 2)
    assert list(book.steps.columns[:3]) == ["pnl", "log_pred", "var_99"]
    assert list(book.table["value"]) == list(HOLDINGS.values())
    book.report(tmp_path / "book.html")


def test_a_pickled_filter():
    online = pickle.loads((STORED / "filter.pickle").read_bytes())
    assert online.summary().log_likelihood == pytest.approx(-33.55669268)
    rows = online.update(svpf.read(STORED / "ranges.csv", until="2015-06-05")["2015-04-01":])
    assert "news" in rows.loc["2015-06-02", "event"]
    assert online.summary().log_likelihood == pytest.approx(-94.595, abs=2)


def test_pickled_results(tmp_path):
    result, batch, book = pickle.loads((STORED / "results.pickle").read_bytes())
    assert result.log_likelihood == pytest.approx(-33.68641630) and "sv2x" in repr(result)
    assert result.ahead_tests[0]["periods"] == 5 and result.plot().axes
    assert batch.table.loc["EURUSD", "log_likelihood"] == pytest.approx(-7.84315251)
    assert book.forecast["var_99"] == pytest.approx(7955.933263) and "EURJPY" in repr(book)
    assert book.contributions.sum() == pytest.approx(book.forecast["es_99"])
    for name, each in {"result": result, "batch": batch, "book": book}.items():
        each.report(tmp_path / name)
        assert "<svg" in (tmp_path / name).read_text()


def test_a_store_of_many(tmp_path):
    store = shutil.copytree(STORED / "returns", tmp_path / "store")
    rows = pd.read_csv(next(store.glob("EURUSD*.csv")))
    returns = market("2019-04-30")
    steps = svpf.filter_many(returns, store=store, **SMALL).results["EURUSD"].steps
    assert steps["y"].tolist() == pytest.approx(returns["EURUSD"].tolist())
    assert steps["var_99"].iloc[: len(rows)].tolist() == pytest.approx(rows["var_99"].tolist())


def test_a_store_of_a_portfolio(tmp_path):
    store = shutil.copytree(STORED / "portfolio", tmp_path / "store")
    prices = pd.read_csv(RATES, index_col=0, parse_dates=True).loc[:"2019-04-05", list(HOLDINGS)]
    with pytest.warns(RuntimeWarning, match="few returns"):
        book = svpf.portfolio(prices, HOLDINGS, prices=True, store=store, **SMALL)
    # That release's copula learned nothing in the warm-up. The second figure is the corrected one.
    scores = [pytest.approx(score, abs=1e-3) for score in (-17.1505, -16.5335)]
    assert book.steps["log_pred"][:"2019-03-29"].sum() in scores
    assert book.steps.index[-1] == prices.index[-1]
