"""The model sv2 on real series. SVPF_LONG=1 takes every series and three seeds."""

import itertools
import os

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


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", KNOWN if LONG else ["wti"])
def test_the_default_posterior(name, seed, tmp_path):
    ((count, exact),) = CONTEST[name]["posterior"].items()
    rows = steps_of(tmp_path, *series(name), "--model", "sv", "--particles", 1, "--no-refresh")
    last = rows[int(count) - 1]["time"]
    rows = steps_of(tmp_path, *series(name), "--to", last, "--seed", seed)
    mean, factor = errors(rows[-1], exact)
    print(f"{name}, seed {seed}: means within {mean:.2f} sd, sds within {factor:.2f}")
    assert len(rows) == int(count)
    assert mean < 0.3
    assert factor < 1.4


def gap_in_sds(first, second):
    return abs(first["mean"] - second["mean"]) / ((first["sd"] + second["sd"]) / 2)


@pytest.mark.skipif(not LONG, reason="takes several minutes")
def test_seeds_agree_on_bitcoin():
    runs = [summary("filter", *series("btc"), "--seed", seed) for seed in SEEDS]
    pairs = itertools.combinations([run["parameters"] for run in runs], 2)
    worst = max(gap_in_sds(a[name], b[name]) for a, b in pairs for name in a)
    print(f"within {worst:.2f} sd", [(run["log_likelihood"], run["warnings"]) for run in runs])
    assert worst < 0.3


def test_seeds_agree_after_a_sudden_calm(tmp_path):
    calm = [SHARED / "troubles/sudden_calm.csv", "--returns", "--model", "sv-t"]
    scores, means, sds = [], [], []
    for seed in (1, 2, 3):
        steps = steps_of(tmp_path, *calm, "--particles", 100000, "--seed", seed)
        scores.append(sum(float(step["log_pred"]) for step in steps))
        means.append([float(step["x_mean"]) for step in steps])
        sds.append([float(step["x_sd"]) for step in steps])
    steps = zip(zip(*means, strict=True), zip(*sds, strict=True), strict=True)
    apart = max((max(x) - min(x)) / min(sd) for x, sd in steps)
    print(f"log-likelihoods within {max(scores) - min(scores):.2f}, x within {apart:.2f} sd")
    assert max(scores) - min(scores) < 0.5
    assert apart < 0.3


def test_emulated_cuda_agrees_with_the_reference(tmp_path):
    arguments = [pound_rows(tmp_path, 1, 50), "--model", "sv2", "--warmup", 30, "--particles", 2000]
    done = svpf("compare", *arguments, emulator=["--racecheck"])
    assert done.returncode == 0, done.stdout + done.stderr
