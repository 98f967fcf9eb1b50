"""Users' data in the shapes, and with the faults, that they come in."""

import numpy as np
import pandas as pd
import pytest

import svpf

KNOWN = {"particles": 300, "backend": "cpu", "fixed": {"mu": 0, "phi": 0.9, "sigma": 0.2}}
Y = np.sqrt(2) * np.sin(1.0 + np.arange(120) ** 2)
DAYS = pd.bdate_range("2021-01-04", periods=120)
PRICES = pd.Series(50 * np.exp(Y.cumsum() / 100), DAYS)


def test_one_column_is_a_series():
    expected = svpf.filter(pd.Series(Y, DAYS), **KNOWN)
    assert svpf.filter(pd.DataFrame({("Close", "A"): Y}, DAYS), **KNOWN).steps.equals(
        expected.steps
    )
    assert svpf.filter(Y[:, None], **KNOWN).log_likelihood == expected.log_likelihood


@pytest.mark.parametrize("form", ["%d.%m.%Y", "%Y%m%d", "%b %y", "%Y年%m月%d日"])
def test_an_index_of_date_strings_counts(form):
    months = pd.Series(Y, pd.date_range("2001-01-31", periods=120, freq="ME").strftime(form))
    assert svpf.filter(months, **KNOWN).periods_per_year == 12
    assert svpf.filter(months, periods_per_year=252, **KNOWN).periods_per_year == 252
    with pytest.raises(ValueError, match="must rise"):
        svpf.filter(months[::-1], **KNOWN)


def test_an_index_of_other_times_is_named():
    with pytest.warns(RuntimeWarning, match="looks like time"):
        svpf.filter(pd.Series(Y, [f"day {1000 + t}" for t in range(120)]), **KNOWN)


def test_a_split_is_named_and_skipped():
    split = PRICES.where(DAYS < "2021-03-01", PRICES / 2)
    with pytest.warns(RuntimeWarning, match="split of 2 for 1.*NaN as the return of 2021-03-01"):
        svpf.filter(split, prices=True, **KNOWN | {"particles": 20})
    split.to_frame("close").assign(ticker="A").to_csv("split.csv.gz")
    with pytest.warns(RuntimeWarning, match='`skip="2021-03-01"`'):
        svpf.read("split.csv.gz")
    cured = svpf.read("split.csv.gz", skip="2021-03-01", where={"ticker": "A"}, drop_stale=True)
    assert list(cured.index[cured.isna()]) == [pd.Timestamp("2021-03-01")]


def test_update_notices_a_price_and_a_date_that_has_passed():
    online = svpf.Filter(**KNOWN)
    online.update(pd.Series(Y, DAYS))
    with pytest.warns(RuntimeWarning, match="looks like a price"):
        online.update(50.0)
    with pytest.raises(ValueError, match="has reached"):
        online.update(pd.Series(Y, DAYS)[-2:])


def test_seasons_follow_the_index():
    bars = [day + pd.Timedelta(hours=hour) for day in DAYS[:20] for hour in range(9, 15)]
    y = pd.Series(Y * np.where(np.arange(120) % 6 == 0, 5, 1), bars)
    result = svpf.filter(y, seasonal=True, smooth=True, **KNOWN | {"particles": 5000})
    assert result.steps["var_99"].iloc[-1] > 2 * result.steps["var_99"].iloc[-2]
    assert result.periods_per_year == 6 * 252


def test_a_store_goes_on_after_a_dividend():
    options = {"checkpoints": "store", "prices": True, **KNOWN}
    svpf.filter_many(PRICES[:100].round(4).to_frame("A"), **options)
    batch = svpf.filter_many((0.993 * PRICES).round(4).to_frame("A"), **options)
    assert batch.results["A"].steps["y"].to_numpy() == pytest.approx(Y[1:], abs=1e-3)
