"""Thin, irregular and oddly dated series, with their right results."""

import csv
import functools
import json
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import DATA, NATIVE, SHARED, summary, svpf

FEW = ["--particles", 2000]
each_model = pytest.mark.parametrize("model", ["sv", "sv2"])


def trouble(line, model):
    name, *options = line.split()
    path = SHARED / "troubles/more" / (name if "." in name else f"{name}.csv")
    return [path, *options, "--model", model, *FEW]


@functools.cache
def run(line, model):
    """The summary, its warnings as one text, and each date's value at risk."""
    with tempfile.TemporaryDirectory() as folder:
        rows = Path(folder) / "rows.csv"
        found = summary("filter", *trouble(line, model), "--output", rows)
        risks = {row["time"]: float(row["var_99"]) for row in csv.DictReader(rows.open())}
    return found, "\n".join(found["warnings"]), risks


def risk(line, model):
    return run(line, model)[0]["forecast"]["var_99"]


def volatility(line, model):
    return run(line, model)[0]["volatility"]["mean"]


@each_model
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("thin_early", "without a trade"),
        ("zeros_30", "without a trade"),
        ("zeros_30 --demean", "without a trade"),
        ("stale_last_digits", "without a trade"),
        ("stale_last_digits --drop-stale", ""),
        ("halt", "halt"),
    ],
)
def test_still_prices_give_the_clean_risk(line, words, model):
    _, warnings, risks = run(line, model)
    clean = run("clean", model)[2]
    ratios = [risks[time] / clean[time] for time in list(clean)[200:] if time in risks]
    print(f"last {ratios[-1]:.3f}, rows {min(ratios):.2f} to {max(ratios):.2f}")
    assert risk(line, model) == pytest.approx(risk("clean", model), rel=0.1)
    assert min(ratios) > 1 / 1.5 and max(ratios) < 1.5
    assert words in warnings


@each_model
def test_a_coarse_tick_a_delisting_and_an_idle_strategy(model):
    assert risk("penny", model) < 3 * risk("clean", model)
    assert "tick is coarse" in run("penny", model)[1]
    cut = volatility("clean --to 2024-01-15", model)
    assert volatility("delisted_filled", model) == pytest.approx(cut, rel=0.01)
    assert "a year at 2024-01-15" in svpf("filter", *trouble("delisted_filled", model)).stdout
    assert risk("strategy_flat", model) == pytest.approx(risk("clean", model) / 100, rel=0.1)
    assert risk("week_missing", model) == pytest.approx(risk("clean", model), rel=0.05)


@each_model
@pytest.mark.parametrize(
    ("line", "like", "periods", "words"),
    [
        ("weekly_then_daily", "clean", 252, "from 52 to 252"),
        ("thin_early --drop-stale", "clean", 252, ""),
        ("weekend_blank_returns", "clean_short", 252, ""),
        ("six_day", "clean", 313, ""),
        ("own_dates_coin --column STOCK", "clean_short", 252, ""),
        ("danish", "clean", 252, ""),
        ("tall_header --column AAA", "clean_short", 252, ""),
        ("three_row_header --column AAA", "clean_short", 252, ""),
        ("padded.csv.gz", "clean_short", 252, ""),
    ],
)
def test_the_year_follows_the_dates(line, like, periods, words, model):
    found, warnings, _ = run(line, model)
    right = volatility(like, model) * (periods / 252) ** 0.5
    print(f"{volatility(line, model):.2f} for {right:.2f}")
    assert found["periods_per_year"] == periods
    assert volatility(line, model) == pytest.approx(right, rel=0.05)
    assert words in warnings and bool(words) == bool(warnings)
    assert line == "six_day" or found["input"]["last"] == "2024-02-26"


@each_model
@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("sunday_stub", 0, "each Sunday"),
        ("one_session", 0, "--periods-per-year"),
        ("overlap_5day", 0, "overlaps the one before"),
        ("clock_utc --seasonal", 0, "session moved by an hour at 2024-03-11"),
        ("roc", 2, "ROC"),
        ("jalali", 2, "Jalali"),
        ("bill_returns --column BILLS", 2, "--prices or --returns"),
        ("wild_simple --horizon 60", 0, "--simple-returns"),
        ("wiped_out", 0, "total loss. No volatility explains that. If it is one, give --skip"),
        ("wiped_out --simple-returns", 2, "--skip 2024-02-26"),
        ("clean.parquet", 2, "svpf.read"),
        ("clean.xlsx", 2, "svpf.read"),
    ],
)
def test_it_names_the_cause(line, status, words, model):
    done = svpf("filter", *trouble(line, model))
    assert (done.returncode, words in done.stderr) == (status, True), done.stderr
    assert "sv-t" not in done.stderr


@each_model
def test_each_loss_has_its_unit(model):
    assert "--prices" not in run("bill_returns --column BILLS --returns", model)[1]
    assert (
        run("clock_local --seasonal", model)[1] == run("clock_offsets --seasonal", model)[1] == ""
    )
    prices = run("wild --horizon 60", model)[0]
    simple, warnings, _ = run("wild_simple --horizon 60 --simple-returns", model)
    fall = prices["horizon_fall"]["var_99"]
    assert simple["horizon_fall"]["var_99"] == pytest.approx(fall, rel=0.02) and not warnings
    assert f"a fall of {fall:.1f}%" in svpf("filter", *trouble("wild --horizon 60", model)).stdout
    assert "a fall of 50.3%" in svpf("tail", *trouble("wild --horizon 60 --loss 70", model)).stdout


def test_a_misspelt_command_is_named():
    done = subprocess.run([NATIVE, "filtr"], capture_output=True, text=True, check=False)
    assert "'filtr'" in done.stderr and "`filter`" in done.stderr


@each_model
def test_the_francs_jump_may_be_a_break(model):
    franc = [DATA / "ecb_eurofxref-hist.csv", "--column", "CHF", "--from", "2013-01-01"]
    said = {
        tuple(w for w in json.loads(done.stdout)["warnings"] if "extreme" in w)
        for seed in (1, 2)
        for options in [["--to", "2015-01-15", "--model", model, "--seed", seed, *FEW, "--json"]]
        for done in [svpf("filter", *franc, *options)]
    }
    assert len(said) == 1
    assert "may be far too low. That holds now" in said.pop()[0]


@each_model
def test_minutes_with_a_coarse_tick_give_a_sane_risk(model, tmp_path):
    lines = (DATA / "intraday_1min_zeros.txt").read_text().splitlines()
    (tmp_path / "head.txt").write_text("\n".join(lines[:2540]))
    found = summary("filter", tmp_path / "head.txt", "--model", model, *FEW)
    print(found["forecast"], found["warnings"])
    assert 0.03 < found["forecast"]["var_99"] < 0.5  # A tick is 0.028.
