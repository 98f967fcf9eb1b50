"""Oddly dated series, given to the installed Python package. `.ci/python` runs this file."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from harness import SHARED

import svpf

MORE = SHARED / "troubles/more"
R = svpf.read(MORE / "clean.csv")


@pytest.fixture(params=["sv", "sv2"])
def options(request):
    return {"model": request.param, "particles": 2000, "backend": "cpu", "draws": 0}


def volatility(data, options):
    return svpf.filter(data, **options).volatility["mean"]


def like(name, options):
    return pytest.approx(volatility(svpf.read(MORE / f"{name}.csv"), options), rel=0.03)


def test_tickers_stay_apart(options):
    long = pd.read_csv(MORE / "long_returns.csv", index_col=["ticker", "date"]).iloc[:, 0]
    with pytest.raises(ValueError, match="filter_many"):
        volatility(long, options)
    table = svpf.filter_many(long, **options).table
    for name, found in table["volatility"].items():
        assert found == pytest.approx(volatility(long[name], options), rel=0.03)
    if options["model"] == "sv":
        assert list(table["volatility"]) == pytest.approx([12.40, 39.85], rel=0.03)


def test_no_index_runs_backwards(options):
    for index in [
        R.index,
        pd.MultiIndex.from_product([["AAA"], R.index]),
        pd.CategoricalIndex(R.index),
        R.index.strftime("%Y%m%d").astype(float),
        pd.Index([int(day.timestamp() * 1000) for day in R.index]),
    ]:
        with pytest.raises(ValueError, match="must rise"):
            volatility(R.set_axis(index).iloc[::-1], options)


def test_local_dates_stay_local(options):
    both = {name: svpf.read(MORE / f"{name}.csv") for name in ["daily_berlin", "daily_offsets"]}
    table = svpf.filter_many(pd.concat(both, axis=1), **options).table
    assert list(table["volatility"]) == [like("clean_short", options)] * 2
    assert both["daily_berlin"].index[-1] == R.index[-1]
    offsets, local = (
        svpf.filter(svpf.read(MORE / name), seasonal=True, **options).forecast["var_99"]
        for name in ["clock_offsets.csv", "clock_local.csv"]
    )
    assert offsets == local


def test_masks_columns_and_offsets_are_read(options):
    masked = np.ma.masked_greater(R.to_numpy(), 1.5)
    assert volatility(masked[:, None], options) == volatility(masked, options)
    zoned = [day.tz_localize("Europe/Berlin").to_pydatetime() for day in R.index]
    fixed = pd.Index([type(day).fromisoformat(day.isoformat()) for day in zoned])
    table = {"date": list(R.index.date), "y": R.to_numpy()}
    for data in [R.set_axis(fixed), pd.DataFrame(table), pl.DataFrame(table)]:
        found = svpf.filter(data, **options)
        assert found.volatility["mean"] == volatility(R, options)
        assert str(found.steps.index[-1]).startswith("2024-02-26")


def test_a_day_is_not_taken_twice(options):
    online = svpf.Filter(model=options["model"], particles=2000, backend="cpu")
    online.update(R.iloc[:300])
    with pytest.raises(ValueError, match="give only later ones"):
        online.update(R.iloc[299:].tz_localize("America/New_York"))


def test_periods_as_text_parquet_and_excel_are_read(options):
    weekly = svpf.read(MORE / "weekly.csv")
    text = weekly.set_axis(weekly.index.to_period("W").astype(str))
    assert volatility(text, options) == like("weekly", options)
    for name in ["clean.parquet", "clean.xlsx"]:
        found = svpf.filter(svpf.read(MORE / name), **options)
        assert str(found.steps.index[-1]).startswith("2024-02-26")
        assert 11 < found.volatility["mean"] < 14


def test_a_ticker_named_na_keeps_its_name():
    assert "NA" in svpf.read(SHARED / "troubles/books/ticker_na.xlsx", columns="all")
