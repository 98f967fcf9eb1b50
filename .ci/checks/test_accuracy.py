"""Each test prints its figures; `pytest -s` shows them."""

import math

import pytest
from harness import EXACT, case, errors, fixed, load, pound_rows, steps_of, summary

POUND = EXACT["pound"]


@pytest.mark.parametrize("algorithm", ["auto", "sir", "sir-p", "sir-r", "sir-r-p", "apf"])
def test_the_pounds_likelihood(algorithm):
    arguments = ["filter", *case("pound"), *fixed(POUND["fixed"]), "--algorithm", algorithm]
    exact = POUND["fixed"]["log_likelihood"]
    on_cpu = summary(*arguments)["log_likelihood"] - exact
    on_cuda = summary(*arguments, "--particles", 20011, emulator=[])["log_likelihood"] - exact
    print(f"{algorithm}: cpu {on_cpu:+.3f}, emulated cuda {on_cuda:+.3f}")
    assert abs(on_cpu) < 0.1
    assert abs(on_cuda) < 0.6


@pytest.mark.parametrize("start", ["refresh", "mcmc"])
def test_the_warm_up_and_the_kernel_alone(start, tmp_path):
    rows = steps_of(tmp_path, *case("pound"), "--start", start, "--no-refresh")
    first, _ = errors(rows[99], POUND["posterior"]["100"])
    last, _ = errors(rows[944], POUND["posterior"]["945"])
    print(f"{start}: {first:.3f} sd at 100, {last:.3f} sd at 945")
    assert first < 0.15
    assert last < 0.5


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("name", EXACT)
def test_the_default_posterior(name, seed, tmp_path):
    rows = steps_of(tmp_path, *case(name), "--seed", seed)
    found = [errors(rows[int(t) - 1], exact) for t, exact in EXACT[name]["posterior"].items()]
    mean, factor = map(max, zip(*found, strict=True))
    print(f"{name}, seed {seed}: means within {mean:.3f} sd, sds within {factor:.2f}")
    assert mean < 0.03  # as the README says
    assert factor < 1.15


@pytest.mark.parametrize("row", load("exact_models.json"), ids=lambda r: r["case"] + r["model"])
def test_every_model_at_fixed_parameters(row):
    result = summary("filter", *case(row["case"]), "--model", row["model"], *fixed(row["fixed"]))
    error = result["log_likelihood"] - row["log_likelihood"]
    worst = max(abs(value / row[f"next_{key}"] - 1) for key, value in result["forecast"].items())
    print(f"{row['case']} {row['model']}: log-likelihood {error:+.3f}, forecast {worst:.2%}")
    assert abs(error) < 0.3
    assert worst < 0.01
    assert result["x"]["mean"] == pytest.approx(row["last_x_mean"], abs=0.01)
    assert result["x"]["sd"] == pytest.approx(row["last_x_sd"], abs=0.01)


def test_leverage_agrees_with_the_published_fit():
    """The estimates and standard errors are those of the stochvolTMB package's README."""
    result = summary("filter", *case("sp500_2005_2018"), "--model", "sv-leverage")["parameters"]
    print(result)
    published = {"phi": (0.9677, 0.0044), "sigma": (0.2734, 0.018), "rho": (-0.7487, 0.032)}
    published["mu"] = (2 * math.log(0.008338), result["mu"]["sd"])
    for name, (estimate, se) in published.items():
        assert result[name]["mean"] == pytest.approx(estimate, abs=2 * se)


def test_a_million_particles_learn_on_emulated_cuda(tmp_path):
    arguments = ["filter", pound_rows(tmp_path, 1, 120), "--particles", 2**20]
    on_cuda = summary(*arguments, emulator=[])
    on_cpu = summary(*arguments)
    assert on_cuda["refreshes"] > 0
    assert on_cuda["log_likelihood"] == pytest.approx(on_cpu["log_likelihood"], abs=0.02)
    for name, value in on_cpu["parameters"].items():
        assert on_cuda["parameters"][name] == pytest.approx(value, abs=0.05 * value["sd"])
