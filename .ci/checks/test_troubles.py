"""Layouts and faults that users of other tools have met, with their right results."""

import pytest
from harness import DATA, SHARED, steps_of, summary, svpf

FEW = ["--particles", 2000]


def trouble(line):
    name, *options = line.split()
    return [SHARED / "troubles" / (name if "." in name else f"{name}.csv"), *options, *FEW]


@pytest.mark.parametrize(
    ("line", "volatility"),
    [
        ("clean", 20.33),
        ("newest_cjk_dates", 61.44),
        ("newest_tradedate", 61.44),
        ("newest_ddmmyyyy --date-order dmy", 61.44),
        ("newest_mon_yy --periods-per-year 252", 61.44),
        ("tushare_layout", 61.44),
        ("unix_before_1970", 20.33),
        ("monthly", 19.55),
        ("hourly", 57.0),
        ("weekend_filled --drop-stale", 20.33),
        ("pence_spike --skip 2023-02-27 --skip 2023-02-28", 20.33),
        ("gross_returns --demean", 0.2033),
    ],
)
def test_it_gives_the_right_volatility_without_a_warning(line, volatility):
    result = summary("filter", *trouble(line))
    assert result["volatility"]["mean"] == pytest.approx(volatility, rel=0.02)
    assert result["input"]["first"] < result["input"]["last"]
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("line", "risk"),
    [("sentinel_head --missing=-99.99", 2.453), ("long_interleaved --where ticker=AAA", 3.83)],
)
def test_it_gives_the_right_risk(line, risk):
    assert summary("filter", *trouble(line))["forecast"]["var_99"] == pytest.approx(risk, rel=0.02)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("sentinel_head", 0, "--missing=-99.99"),
        ("mean_big", 0, "--demean"),
        ("yield_negative_long", 0, "levels"),
        ("late_start_column", 2, "--column one of 2 'AUD', 3 'EUR'"),
        ("french_layout --column Mkt-RF", 0, "first table"),
        ("quoted_newline", 0, "after 29 observations"),
        ("weekend_filled", 0, "--drop-stale"),
        ("split_2for1", 0, "split of 2 for 1. If so, give --skip 2023-07-03"),
        ("pence_spike", 0, "slip of units. If so, give --skip 2023-02-27"),
        ("overnight", 0, "--seasonal"),
        ("gap_rows", 0, "185 days"),
        ("long_interleaved", 2, "--where ticker=AAA"),
        ("gross_returns", 0, "price ratios"),
        ("gbk_layout", 2, "--encoding"),
        ("records.json", 2, "JSON"),
        ("dst_naive", 2, "change of clocks"),
    ],
)
def test_it_names_the_cause(line, status, words):
    done = svpf("filter", *trouble(line))
    assert (done.returncode, words in done.stderr) == (status, True), done.stderr


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("resume_day1", "resume_jitter"),
        ("resume_day1", "resume_dividend"),
        ("resume_day1", "resume_dividend --from 2023-02-27"),
        ("resume_day1_na_last", "resume_grown"),
    ],
)
def test_an_ordinary_day_resumes(first, second, tmp_path):
    summary("filter", *trouble(first), "--checkpoint", tmp_path / "s")
    rows = steps_of(tmp_path, *trouble(second), "--resume", tmp_path / "s")
    assert float(rows[-10]["y"]) == pytest.approx(1.986, abs=1e-3)


def test_an_unfinished_bar_is_refused(tmp_path):
    summary("filter", *trouble("resume_day1"), "--checkpoint", tmp_path / "s")
    assert (
        "--to" in svpf("filter", *trouble("resume_partial_bar"), "--resume", tmp_path / "s").stderr
    )


def test_opening_bars_break_the_var_by_chance_alone(tmp_path):
    rows = steps_of(tmp_path, *trouble("overnight --seasonal"))
    openings = [t for t in range(100, len(rows)) if rows[t]["time"].endswith("10:00:00")]
    breaches = sum(float(rows[t]["y"]) < -float(rows[t - 1]["var_99"]) for t in openings)
    print(f"{breaches} of {len(openings)}")
    assert len(openings) == 52
    assert breaches <= 2


@pytest.mark.parametrize(
    "minutes",
    [
        [DATA / "mt4_eurusd_m1_noheader.csv", "--column", 6],
        [DATA / "intraday_1min_zeros.txt", "--to", "2006-01-16"],
    ],
)
def test_seasons_do_not_lower_the_score_and_leverage_gives_no_nan(minutes):
    plain, seasonal, leverage = (
        summary("filter", *minutes, *FEW, "--no-risk", *more)
        for more in ([], ["--seasonal"], ["--model", "sv-leverage"])
    )
    print(f"{seasonal['log_likelihood'] - plain['log_likelihood']:+.1f}")
    assert seasonal["log_likelihood"] >= plain["log_likelihood"]
    assert not any("NaN" in warning for warning in leverage["warnings"])


def test_the_krone_gives_no_nan_and_the_rouble_has_ended():
    rates = ["filter", DATA / "ecb_eurofxref-hist.csv", *FEW, "--no-risk", "--column"]
    assert "NaN" not in svpf(*rates, "DKK", "--model", "sv-leverage").stderr
    assert "a year at 2022-03-01" in svpf(*rates, "RUB").stdout
