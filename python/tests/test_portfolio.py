import inspect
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
    days = pd.bdate_range("2021-01-04", periods=300)
    y = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], len(days))
    zones = {"a": "America/New_York", "b": "Asia/Tokyo"}
    series = {
        name: pd.Series(y[:, k], days.tz_localize(zones[name])) for k, name in enumerate(zones)
    }
    with pytest.warns(RuntimeWarning, match="b: .* shifted to the next day"):
        book = svpf.portfolio(pd.concat(series, axis=1, sort=True), {"a": 1, "b": 1}, **SMALL)
    plain = svpf.portfolio(pd.DataFrame(y, days, list(zones)), {"a": 1, "b": 1}, **SMALL)
    assert book.correlation.loc["a", "b"] == pytest.approx(plain.correlation.loc["a", "b"])
    assert plain.correlation.loc["a", "b"] > 0.6
    assert len(book.steps) == len(days)


def test_a_report_cannot_replace_a_file_of_a_store(rates):
    book = svpf.portfolio(rates, HOLDINGS, prices=True, store="store", **SMALL)
    with pytest.raises(OSError, match="part of a store"):
        book.report(next(Path("store").glob("*.csv")))


def test_the_morning_is_the_commands(command, rates):
    days = rates.index[[99, 200, -1]]
    held = pd.DataFrame({"EURUSD": [900, 500, 700], "EURGBP": [np.nan, -300, -300]}, days)
    held.stack().dropna().rename_axis(["date", "series"]).rename("value").to_csv("held.csv")
    flags = ["--particles", 2000, "--warmup", 30, "--shock", "EURJPY=-2%,EURUSD=+1", "--json"]
    flags += ["--covariance", "covariance.csv"]
    expected = command("portfolio", "rates.csv", "--holdings", "held.csv", *flags)
    shock = {"EURJPY": -2, "EURUSD": 1}
    book = svpf.portfolio(rates, held, prices=True, shock=shock, covariance=True, **SMALL)
    assert (book.change, book.shock) == (expected["change"], expected["shock"])
    assert book.time == days[-1] and book.holding_dates == 3
    assert book.shock["returns"]["EURUSD"] == 1 and book.change["trades"] > 0
    sheet = held.fillna(0).reindex(rates.index).ffill().shift() * rates[held.columns].pct_change()
    assert np.allclose(book.steps["pnl"], sheet[100:].sum(axis=1))
    written = pd.read_csv("covariance.csv", index_col=[0, 1, 2], parse_dates=[0])["covariance"]
    assert np.allclose(book.covariance.stack().sort_index(), written.sort_index())
    book.report("page.html")
    page = Path("page.html").read_text()
    places = [page.index(words) for words in ("part is trades", "Who causes", "What if", "details")]
    assert places == sorted(places)


def test_dated_shares_move_with_their_prices(rates):
    held = pd.DataFrame({"date": rates.index[[50, 150]], "series": "EURUSD", "shares": [100, -40]})
    book = svpf.portfolio(rates, held, prices=True, **SMALL)
    shares = held.set_index("date")["shares"].reindex(rates.index).ffill()
    assert np.allclose(book.steps["pnl"], (shares.shift() * rates["EURUSD"].diff())[51:])
    assert book.change["trades"] == 0


def test_the_day_after_a_shock_is_that_of_one_more_price(rates):
    book = svpf.portfolio(rates, HOLDINGS, prices=True, shock={"EURUSD": -2}, store="s", **SMALL)
    moves = pd.Series(book.shock["returns"]).reindex(rates.columns)
    longer = rates.copy()
    longer.loc[rates.index[-1] + pd.offsets.BDay()] = rates.iloc[-1] * (1 + moves / 100)
    after = svpf.portfolio(longer, HOLDINGS, prices=True, **SMALL)
    assert book.shock["forecast"]["var_99"] == pytest.approx(after.forecast["var_99"], rel=1e-3)
    again = svpf.portfolio(rates, HOLDINGS, prices=True, store="s", **SMALL)
    assert again.steps.equals(book.steps)


def test_covariances_need_no_holdings(command, rates):
    rates.iloc[:100, 2] = np.nan
    rates.to_csv("rates.csv")
    flags = ["--particles", 2000, "--warmup", 30, "--covariance", "c.csv", "--json"]
    with pytest.warns(RuntimeWarning, match="few returns: EURJPY"):
        found = svpf.portfolio(rates, prices=True, covariance=True, **SMALL).covariance
    assert command("portfolio", "rates.csv", *flags)["covariance"]["rows"] == len(found) / 6
    assert found.loc[rates.index[60]].isna().sum().tolist() == [1, 1, 6, 1, 1, 1]
    assert np.linalg.eigvalsh(found.loc[rates.index[-1]]).min() > 0
    with pytest.raises(TypeError, match="holdings"):
        svpf.portfolio(rates, prices=True)


def test_the_signature_shows_the_default_model():
    assert inspect.signature(svpf.portfolio).parameters["model"].default == "sv2"
