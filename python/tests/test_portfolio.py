from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svpf

SMALL = {"particles": 2000, "warmup": 30}
HOLDINGS = {"EURUSD": 1_250_000, "cash": 500_000, "EURGBP": -400_000}


@pytest.fixture
def rates(example):
    table = pd.read_csv(example.with_name("euro_rates.csv"), index_col=0, parse_dates=True)[-300:]
    table.to_csv("rates.csv")
    return table


def test_python_gives_the_commands_figures(command, rates):
    Path("holdings.csv").write_text('EURUSD,"1,250,000"\ncash,500000\nEURGBP,(400 000)\n')
    flags = ["--particles", 2000, "--warmup", 30, "--horizon", 3, "--sample", 50, "--json"]
    flags += ["--output", "rows.csv", "--paths", "paths.csv"]
    expected = command("portfolio", "rates.csv", "--holdings", "holdings.csv", *flags)
    book = svpf.portfolio(rates, HOLDINGS, prices=True, horizon=3, paths=50, **SMALL)
    for name in ("forecast", "horizon_forecast", "traffic_light"):
        assert getattr(book, name) == expected[name]
    assert book.contributions.to_dict() == expected["contributions"]
    assert book.contributions.sum() == pytest.approx(book.forecast["es_99"])
    assert book.correlation.to_numpy().tolist() == expected["correlation"]
    assert np.allclose(book.steps, pd.read_csv("rows.csv", index_col=0), equal_nan=True)
    assert np.allclose(book.paths, pd.read_csv("paths.csv", index_col=[0, 1]))
    changes = rates.pct_change()[1:]
    assert np.allclose(
        book.steps["pnl"], 1_250_000 * changes["EURUSD"] - 400_000 * changes["EURGBP"]
    )
    book.report("page.html")
    assert "EURGBP" in Path("page.html").read_text()


def test_a_holding_without_a_series_is_named(rates):
    with pytest.raises(ValueError, match="no series 'XAU'"):
        svpf.portfolio(rates, HOLDINGS | {"XAU": 1}, prices=True, **SMALL)


def test_a_table_of_holdings_is_read_as_a_file_is(rates):
    def loss(holdings, **more):
        return svpf.portfolio(rates, holdings, prices=True, **SMALL, **more).forecast["var_99"]

    expected = loss({"EURUSD": 700, "EURJPY": -300})
    table = pd.DataFrame({"Side": ["long", "short"], "Cost": [1, 2], "Market Value": [700, 300]})
    table.index = pd.Index(["EURUSD", "EURJPY"], name="Symbol")
    assert loss(table) == expected
    assert loss(table.assign(Exposure=[7, 3]), value_column="Market Value") == expected
    shares = pd.Series({"EURUSD": 700, "EURJPY": -300}) / rates.iloc[-1]
    assert loss(shares.dropna().to_frame("shares")) == pytest.approx(expected, rel=0.02)
    with pytest.raises(ValueError, match="`value_column`"):
        loss(table.assign(Exposure=[7, 3]))
    with pytest.raises(ValueError, match="JPY, USD"):
        loss(table.assign(currency=["USD", "JPY"]))


def test_daily_series_of_two_time_zones_keep_their_correlation():
    days = pd.bdate_range("2021-01-04", periods=200)
    y = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], len(days))
    zones = {"a": "America/New_York", "b": "Asia/Tokyo"}
    series = {name: pd.Series(y[:, k], days.tz_localize(zones[name])) for k, name in enumerate(zones)}
    book = svpf.portfolio(pd.concat(series, axis=1, sort=True), {"a": 1, "b": 1}, **SMALL)
    assert book.correlation.loc["a", "b"] == pytest.approx(0.8, abs=0.1)
    assert len(book.steps) == len(days)


def test_a_report_cannot_replace_a_file_of_a_store(rates):
    book = svpf.portfolio(rates, HOLDINGS, prices=True, store="store", **SMALL)
    with pytest.raises(OSError, match="part of a store"):
        book.report(next(Path("store").glob("*.csv")))
