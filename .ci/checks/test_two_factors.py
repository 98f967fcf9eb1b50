"""The model sv2 on real series. SVPF_LONG=1 takes every series and three seeds."""

import itertools
import os

import numpy as np
import pytest
from harness import DATA, SHARED, errors, load, pound_rows, steps_of, summary, svpf

CONTEST = load("contest.json")
LONG = "SVPF_LONG" in os.environ
SEEDS = [1, 2, 3] if LONG else [1]
KNOWN = [name for name, entry in CONTEST.items() if "fixed" in entry]


def series(name):
    return [DATA / CONTEST[name]["file"], *CONTEST[name]["options"], "--model", "sv2"]


@pytest.mark.parametrize("name", CONTEST if LONG else ["aapl"])
def test_it_beats_the_best_garch(name, tmp_path):
    rows = steps_of(tmp_path, *series(name), "--particles", 200000)
    score = sum(float(row["log_pred"]) for row in rows[1000:])
    lead, on_trial = score - max(CONTEST[name]["garch"].values()), score - CONTEST[name]["trial"]
    print(f"{name}: {lead:+.1f} on the best GARCH, {on_trial:+.1f} on a Gaussian filter alone")
    assert lead > 0
    assert on_trial > -4


@pytest.mark.parametrize("name", KNOWN)
def test_at_fixed_parameters(name):
    exact = CONTEST[name]["fixed"]
    names = next(iter(CONTEST[name]["posterior"].values()))
    values = ",".join(f"{each}={exact[each]}" for each in names)
    result = summary("filter", *series(name), "--fixed", values, "--particles", 300000, "--no-risk")
    error = result["log_likelihood"] - exact["log_likelihood"]
    ratio = result["forecast"]["variance"] / exact["next_variance"]
    print(f"{name}: log-likelihood {error:+.3f}, next variance {ratio - 1:+.2%}")
    assert abs(error) < 0.4
    assert abs(ratio - 1) < 0.015


def usually(holds):
    """Of ten seeds. What holds for nine seeds in ten fails this about one time in eighty."""
    return len(holds) == 10 and sum(holds) >= 7


@pytest.mark.parametrize("name", KNOWN if LONG else ["wti"])
def test_the_posterior_is_close_for_nine_seeds_in_ten(name, tmp_path):
    ((count, exact),) = CONTEST[name]["posterior"].items()
    rows = steps_of(tmp_path, *series(name), "--model", "sv", "--particles", 1, "--no-refresh")
    options = ["--to", rows[int(count) - 1]["time"], "--particles", 1000000 if LONG else 20000]
    runs = [steps_of(tmp_path, *series(name), *options, "--seed", seed) for seed in range(1, 11)]
    found = [errors(rows[-1], exact) for rows in runs]
    print(name, *(f"{mean:.2f} sd and {factor:.2f};" for mean, factor in sorted(found)))
    assert {len(rows) for rows in runs} == {int(count)}
    assert usually([mean < 0.3 and factor < 1.4 for mean, factor in found])


def gap_in_sds(first, second):
    return abs(first["mean"] - second["mean"]) / ((first["sd"] + second["sd"]) / 2)


@pytest.mark.skipif(not LONG, reason="takes several minutes")
def test_seeds_agree_on_bitcoin():
    runs = [summary("filter", *series("btc"), "--seed", seed) for seed in SEEDS]
    pairs = itertools.combinations([run["parameters"] for run in runs], 2)
    worst = max(gap_in_sds(a[name], b[name]) for a, b in pairs for name in a)
    print(f"within {worst:.2f} sd", [(run["log_likelihood"], run["warnings"]) for run in runs])
    assert worst < 0.3


def test_nine_seeds_in_ten_agree_after_a_sudden_calm(tmp_path):
    calm = [SHARED / "troubles/sudden_calm.csv", "--returns", "--model", "sv-t"]
    runs = [steps_of(tmp_path, *calm, "--particles", 100000, "--seed", s) for s in range(1, 11)]

    def table(column):
        return np.array([[float(step[column]) for step in steps] for steps in runs])

    scores, means = table("log_pred").sum(axis=1), table("x_mean")
    off = np.abs(scores - np.median(scores))
    apart = np.max(np.abs(means - np.median(means, 0)) / np.median(table("x_sd"), 0), axis=1)
    print(
        "from the median seed: log-likelihoods", np.sort(off).round(2), "x", np.sort(apart).round(2)
    )
    assert usually((off < 0.3) & (apart < 0.5))


def test_emulated_cuda_agrees_with_the_reference(tmp_path):
    arguments = [pound_rows(tmp_path, 1, 50), "--model", "sv2", "--warmup", 30, "--particles", 2000]
    done = svpf("compare", *arguments, emulator=["--racecheck"])
    assert done.returncode == 0, done.stdout + done.stderr
