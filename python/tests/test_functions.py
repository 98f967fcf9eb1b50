import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svpf


def test_fit_gives_what_the_command_gives(command, returns):
    expected = command("fit", "prices.csv", "--json", "--fixed", "phi=0.9", "--profile", "p.csv")
    fit = svpf.fit(returns, fixed={"phi": 0.9}, profile=True)
    for field in ("parameters", "log_likelihood", "aic", "bic", "converged"):
        assert getattr(fit, field) == expected[field]
    pd.testing.assert_frame_equal(fit.profile, pd.read_csv("p.csv"))
    assert "0.9000 (fixed)" in repr(fit)


@pytest.mark.filterwarnings("ignore:The fit has not converged")
def test_a_recursive_fit_has_a_row_for_each_return(returns):
    fit = svpf.fit(returns, recursive=True, particles=500)
    assert fit.steps.index.equals(returns.index)
    assert fit.steps["phi"].iloc[-1] == pytest.approx(fit.parameters["phi"]["estimate"])


def test_tail_of_a_random_walk_is_near_the_exact_answer():
    walk = {"mu": 0, "phi": 0, "sigma": 1e-4}
    tail = svpf.tail(fixed=walk, horizon=50, loss=42, particles=50_000, paths=3)
    assert tail.probability == pytest.approx(1.8998e-9, rel=0.15)
    assert (tail.paths.groupby("path")["cumulative"].last() < -41.999).sum() == 3
    with pytest.raises(RuntimeError, match="extinction"):
        svpf.tail(fixed=walk, horizon=50, loss=42, particles=100, method="plain")


def test_tail_of_a_series_or_its_filter_gives_what_the_command_gives(command, returns):
    flags = ["--horizon", "5", "--loss", "3", "--particles", "5000", "--seed", "3"]
    expected = command("tail", "prices.csv", "--json", *flags)
    online = svpf.Filter(particles=5000, seed=3, risk=False)
    online.update(returns)
    for tail in (
        svpf.tail(returns, horizon=5, loss=3, particles=5000, seed=3),
        svpf.tail(online, horizon=5, loss=3),
    ):
        assert tail.probability == expected["probability"]
        assert list(tail.confidence_interval) == expected["confidence_interval"]
    with pytest.raises(TypeError, match="own `model`"):
        svpf.tail(online, horizon=5, loss=3, model="sv-t")


def test_simulate_gives_what_the_command_gives(command):
    command("simulate", "--model", "sv-t", "--length", 50, "--seed", 4, "--output", "y.csv")
    expected = pd.read_csv("y.csv", index_col=0)
    pd.testing.assert_frame_equal(svpf.simulate(50, model="sv-t", seed=4), expected)


def test_read_gives_log_returns_on_their_dates(example):
    prices = pd.read_csv(example, index_col=0, parse_dates=True)["EURUSD"]["2020":"2021"]
    returns = svpf.read(example, since=datetime.date(2020, 1, 1), until="2021-12-31")
    assert returns.name == "EURUSD"
    assert returns.index.equals(prices.index[1:])
    np.testing.assert_allclose(returns, 100 * np.diff(np.log(prices)), atol=1e-12)


def test_read_names_the_keyword_that_settles_a_doubt():
    Path("r.csv").write_text("day;return\n01/02/2020;0,5\n02/03/2020;gap\n03/04/2020;-1,5\n")
    with pytest.raises(ValueError, match="`date_order`"):
        svpf.read("r.csv", missing=["gap"])
    returns = svpf.read("r.csv", missing="gap", date_order="dmy", prices=False)
    assert returns.dropna().to_dict() == {
        pd.Timestamp("2020-02-01"): 0.5,
        pd.Timestamp("2020-04-03"): -1.5,
    }
    with pytest.raises(FileNotFoundError):
        svpf.read("absent.csv")


def test_read_keeps_moments_across_a_change_of_offset():
    rows = "time,return\n2020-03-28 12:00:00+01:00,0.5\n2020-03-29 12:00:00+02:00,-0.5\n"
    Path("r.csv").write_text(rows)
    times = svpf.read("r.csv").index
    assert list(times.tz_convert("UTC").hour) == [11, 10]
    assert list(times.hour) == [12, 12]


def test_a_profile_is_not_rounded(returns):
    fit = svpf.fit(returns, fixed={"phi": 0.9, "sigma": 0.2}, profile=True)
    assert fit.profile["log_likelihood"][6] == pytest.approx(fit.log_likelihood, abs=1e-9)
