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
