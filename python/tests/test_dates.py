"""Whatever holds the dates, they are read as the command reads them."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import svpf

QUICK = {"particles": 200, "fixed": {"mu": 0, "phi": 0.9, "sigma": 0.2}, "draws": 0}
Y = svpf.simulate(80)["y"].to_numpy()
WEEKS = pd.date_range("2023-01-02", periods=80, freq="7D")
PRICES = 100 * np.exp(np.cumsum(Y) / 100)

INDEXES = {
    "levels": pd.MultiIndex.from_product([["AAA"], WEEKS]),
    "categories": pd.CategoricalIndex(WEEKS),
    "floats": WEEKS.strftime("%Y%m%d").astype(float),
    "milliseconds": pd.Index([int(day.timestamp() * 1000) for day in WEEKS]),
    "periods as text": WEEKS.to_period("W").astype(str),
    "two offsets": pd.Index(
        [
            day.to_pydatetime().replace(tzinfo=datetime.timezone(datetime.timedelta(hours=k // 40)))
            for k, day in enumerate(WEEKS)
        ]
    ),
    "arrow": pd.Index(WEEKS.date, dtype=pd.ArrowDtype(pa.date32())),
}


def volatility(data, **options):
    return svpf.filter(data, **QUICK, **options).volatility["mean"]


WEEKLY = volatility(pd.Series(Y, WEEKS))


@pytest.mark.parametrize("kind", INDEXES)
def test_any_index_gives_its_dates(kind):
    series = pd.Series(Y, INDEXES[kind])
    assert volatility(series) == WEEKLY != volatility(Y)
    with pytest.raises(ValueError, match="must rise"):
        volatility(series.iloc[::-1])


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_column_gives_its_dates(table):
    assert volatility(table({"when": list(WEEKS.date), "y": Y})) == WEEKLY


def test_dates_that_cannot_be_read_are_named():
    with pytest.warns(RuntimeWarning, match="'2023-13-45' is no date"):
        volatility(pd.Series(Y, [*WEEKS.astype(str)[:-1], "2023-13-45"]))


def test_two_tickers_are_not_joined():
    long = pd.concat({"A": pd.Series(Y, WEEKS), "B": pd.Series(Y, WEEKS)}, names=["ticker", "date"])
    with pytest.raises(ValueError, match="ticker.*several series.*filter_many"):
        volatility(long)


def test_a_mask_holds_in_a_column():
    masked = np.ma.masked_greater(Y, 1)
    assert volatility(masked[:, None]) == volatility(masked.filled(np.nan)) != volatility(Y)


def test_local_dates_and_times_stay_local(tmp_path):
    days = pd.bdate_range("2023-02-01", periods=80)
    for hour, zone in [(0, "Europe/Berlin"), (0, "Asia/Tokyo"), (10, "America/New_York")]:
        times = days + pd.Timedelta(hours=hour)
        pd.Series(PRICES, times.tz_localize(zone), name="Close").to_csv(tmp_path / "a.csv")
        assert list(svpf.read(tmp_path / "a.csv").index.tz_localize(None)) == list(times[1:])


def test_a_zone_does_not_let_a_day_in_twice():
    online = svpf.Filter(particles=100)
    online.update(pd.Series(Y[:40], WEEKS[:40]))
    with pytest.raises(ValueError, match="give only later ones"):
        online.update(pd.Series(Y[39:], WEEKS[39:].tz_localize("America/New_York")))


@pytest.mark.parametrize(("suffix", "writer"), [("parquet", "to_parquet"), ("xlsx", "to_excel")])
def test_parquet_and_excel_are_read(suffix, writer, tmp_path):
    getattr(pd.DataFrame({"Close": PRICES}, WEEKS.rename("Date")), writer)(tmp_path / f"a.{suffix}")
    returns = svpf.read(tmp_path / f"a.{suffix}")
    assert list(returns.index) == list(WEEKS[1:])
    np.testing.assert_allclose(returns, Y[1:], atol=1e-9)


def test_simple_returns_give_the_fall_of_their_prices():
    found = svpf.filter(np.expm1(Y / 100), simple_returns=True, horizon=5, **QUICK)
    assert found.volatility["mean"] == pytest.approx(volatility(Y), rel=1e-4)
    loss = found.horizon_forecast["var_99"]
    assert found.horizon_fall["var_99"] == pytest.approx(100 - 100 * np.exp(-loss / 100))
    assert "a fall of" in repr(found)


def test_breaches_are_of_the_row_before():
    steps = svpf.filter(3 * Y, **QUICK | {"particles": 20_000}).steps
    assert steps["breach_99"].any()
    assert list(steps["breach_99"]) == list(steps["y"] < -steps["var_99"].shift())


def test_a_filters_summary_draws_all_its_rows():
    online = svpf.Filter(particles=200, warmup=20)
    for part in np.split(Y, 4):
        online.update(part)
    assert len(online.summary().plot("volatility").axes[0].lines[0].get_xdata()) == 80
