"""Holdings, calendars and stores that went wrong in silence, with their right results."""

import functools
import json

import pandas as pd
import pytest
from harness import DATA, SHARED, steps_of, summary, svpf

BOOKS = SHARED / "troubles/books"


def arguments(line):
    """A word that names one of the files stands for it."""
    found = [(word, [*BOOKS.glob(f"{word}.*"), *BOOKS.glob(word)]) for word in line.split()]
    return [paths[0] if paths else word for word, paths in found] + ["--particles", 2000]


@functools.cache
def run(line):
    return summary(*arguments(line))


def book(files):
    prices, holdings, *more = files.split()
    return run(f"portfolio {prices} --holdings {holdings} {' '.join(more)}")


def loss(result):
    return result.get("horizon_forecast", result["forecast"])["var_99"]


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    store = ["--store", tmp_path_factory.mktemp("store")]
    return lambda name: svpf(*arguments(f"portfolio book --holdings {name} --json"), *store)


def test_holdings_as_brokers_export_them(held):
    def risk(name):
        return loss(json.loads(held(name).stdout))

    clean = risk("h_clean")
    names = "price_usd amount_price amount_first book_value local_first broker 52_week"
    for name in [*names.split(), "total"]:
        assert risk(f"h_{name}") == clean, name
    # The calibration follows the book of each date, and the copula takes the last.
    dated, last = (json.loads(held(name).stdout) for name in ("h_snapshots", "h_clean"))
    assert dated["forecast"]["copula"] == last["forecast"]["copula"]
    assert risk("h_snapshots") == pytest.approx(clean, rel=0.01)
    assert risk("h_shares") == pytest.approx(clean, rel=0.02)
    assert risk("h_side") == risk("h_clean_short") < clean * 0.6
    causes = {"currency": "JPY, USD", "signs": "¥", "pence": "GBP, GBX", "no_header": "line 1"}
    for name, cause in (causes | {"position": "--value-column"}).items():
        done = held(f"h_{name}")
        assert done.returncode == 2 and cause in done.stderr, name
    assert book("book_cash_ticker h_cash")["contributions"]["cash"] == 0


@pytest.mark.parametrize(
    ("files", "right", "within"),
    [
        ("earn_book h_earn_two --events ev_named", 197_000, 0.05),
        ("bond_coin h_bond_coin", "bond_coin_weekdays h_bond_coin", 0.1),
        ("coin_fund h_coin_hedge", "coin_fund_weekdays h_coin_hedge", 0.3),
        ("twins h_near_hedge --horizon 10", 987, 1),
        ("async h_async --horizon 10", "async_clean h_async --horizon 10", 0.12),
        ("async h_async_hedge --horizon 10", "async_clean h_async_hedge --horizon 10", 0.25),
        ("monthly_fund h_clean", "book h_clean", 0.25),
        ("utc_eve h_clean", "book h_clean", 1e-9),
    ],
)
def test_a_book_has_the_risk_of_its_clean_twin(files, right, within):
    expected = loss(book(right)) if isinstance(right, str) else right
    print(files, loss(book(files)), expected)
    assert loss(book(files)) == pytest.approx(expected, rel=within)


def test_a_young_book_and_a_young_holding():
    assert book("short_book h_clean")["correlation"][0][1] > 0.4
    for name in ("listed_today", "peg_breaks"):
        result = book(f"{name} h_clean")
        assert result["alone"]["CCC"]["var_99"] > book("book h_clean")["alone"]["CCC"]["var_99"]
        assert "CCC has too few moves" in result["warnings"][0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("portfolio monthly_fund --holdings h_clean", ["BBB is priced monthly"]),
        ("portfolio ret_monthly_fraction --holdings h_clean", ["CCC: ", "--simple-returns"]),
        ("portfolio ret_mixed --holdings h_clean", ["AAA: ", "BBB: ", "--simple-returns"]),
        ("portfolio yields --holdings h_yield", ["10Y Yield: It looks like a yield"]),
        ("filter earn --model sv2 --events ev_eve", ["sessions after the dates"]),
        ("filter ohlc_low_slip --model sv2x", ["2024-05-16", "misprint"]),
        ("filter realized --model sv2x --realized rv_units", ["change of units"]),
        ("filter ohlc_close_is_open --model sv2x", ["more of the next return"]),
    ],
)
def test_it_warns(line, words):
    warnings = " ".join(run(line)["warnings"])
    assert all(word in warnings for word in words), warnings


@pytest.mark.parametrize(
    ("line", "right", "within"),
    [
        *[
            (f"earn --events ev_{kind}", 21.58, 0.03)
            for kind in ("stamped", "amc", "fiscal", "blank")
        ],
        ("earn --events ev_clean --skip 2024-04-01 --to 2024-04-01", 3.5, 0.1),
        ("smooth_nav --horizon 10", 5.14, 0.12),
        ("ohlc_low_slip --model sv2x", 2.87, 0.1),
    ],
)
def test_one_series_has_the_right_risk(line, right, within):
    model = "" if "--model" in line else " --model sv2"
    assert loss(run(f"filter {line}{model}")) == pytest.approx(right, rel=within)


def test_no_draw_sets_bitcoins_variance(tmp_path):
    options = [DATA / "yahoo_btc.csv", "--model", "sv2", "--to", "2019-02-23", "--particles", 10000]
    runs = [summary("filter", *options, "--horizon", 21, "--seed", seed) for seed in (1, 2, 3)]
    variances = [each["horizon_forecast"]["variance"] for each in runs]
    assert max(variances) < 1.15 * min(variances)
    rows = pd.DataFrame(steps_of(tmp_path, *options, "--ahead", 21))["variance_21"].astype(float)
    spikes = rows / pd.concat([rows.shift(1), rows.shift(-1)], axis=1).max(axis=1)
    assert spikes[100:].max() < 3


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("split", "split --skip 2024-06-21"),
        ("book", "book --to 2024-03-01"),
        ("earn_book --events ev_past", "earn_book --events ev_clean"),
        ("earn_book --events ev_clean", "earn_book --events ev_blank"),
    ],
)
def test_a_store_gives_what_a_run_without_one_does(first, second, tmp_path):
    summary(*arguments(f"many {first}"), "--store", tmp_path)
    stored = summary(*arguments(f"many {second}"), "--store", tmp_path)["series"]
    for name, fresh in run(f"many {second}")["series"].items():
        assert (stored[name]["forecast"], stored[name]["warnings"]) == (
            fresh["forecast"],
            fresh["warnings"],
        )


def test_a_store_names_what_it_refuses(tmp_path):
    summary(*arguments("many night1"), "--store", tmp_path)
    for line, cause in [
        ("night1 --levels 0.975", "--levels"),
        ("night2_failed", "BBB failed: its"),
    ]:
        assert cause in svpf(*arguments(f"many {line}"), "--store", tmp_path).stderr
