import csv
import json
import math
import statistics
import subprocess

import numpy as np
import pytest
from harness import DATA, EXACT, NATIVE, case, fixed, summary

NAMES = ("mu", "phi", "sigma")
POUND = EXACT["pound"]["fixed"]


def returns_of(name):
    path = DATA / EXACT[name]["file"]
    if name == "pound":
        y = np.loadtxt(path)
        return y - y.mean()
    return np.array([float(row["log_return"]) for row in csv.DictReader(path.open())])


def forward(y, mu, phi, sigma):
    """The filter on a dense grid: the log-likelihood, nodes, transition matrix and masses."""
    x = mu + 0.08 * np.arange(-80, 81)
    move = np.exp(-0.5 * ((x[None, :] - mu - phi * (x[:, None] - mu)) / sigma) ** 2)
    move *= 0.08 / (sigma * math.sqrt(2 * math.pi))
    mass = np.exp(-0.5 * (x - mu) ** 2 * (1 - phi**2) / sigma**2)
    mass /= mass.sum()
    log_likelihood, masses = 0.0, []
    for value in y:
        mass = mass @ move * np.exp(-0.5 * (x + value**2 * np.exp(-x))) / math.sqrt(2 * math.pi)
        log_likelihood += math.log(mass.sum())
        mass /= mass.sum()
        masses.append(mass)
    return log_likelihood, x, move, masses


def standard_errors(y, at):
    steps = np.diag([0.01, 0.0002, 0.001])

    def bend(a, b):
        corners = [(i * j, at + i * a + j * b) for i in (1, -1) for j in (1, -1)]
        return sum(sign * forward(y, *point)[0] for sign, point in corners) / (
            4 * a.sum() * b.sum()
        )

    return np.sqrt(np.diag(np.linalg.inv(-np.array([[bend(a, b) for b in steps] for a in steps]))))


@pytest.mark.parametrize(
    ("name", "emulator"), [("pound", None), ("pound", []), ("sp500_2005_2018", None)]
)
def test_a_fit_reaches_the_exact_maximum(name, emulator):
    y, best = returns_of(name), EXACT[name]["mle"]
    result = summary("fit", *case(name), emulator=emulator)
    found = [result["parameters"][key] for key in NAMES]
    shortfall = best["log_likelihood"] - forward(y, *(value["estimate"] for value in found))[0]
    exact = standard_errors(y, np.array([best[key] for key in NAMES]))
    ratios = np.array([value["se"] for value in found]) / exact
    print(f"{name}: {shortfall:.4f} short, ses {ratios.round(3)}, {result['fit_seconds']:.2f} s")
    assert result["converged"] and not result["warnings"]
    assert abs(shortfall) < 0.002
    assert ratios == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("emulator", [None, []])
def test_smoothing_matches_forward_backward_quadrature(emulator, tmp_path):
    output = tmp_path / "smoothed.csv"
    options = [*fixed(POUND), "--particles", 1000, "--smooth", output]
    summary("filter", *case("pound"), *options, emulator=emulator)
    _, x, move, masses = forward(returns_of("pound"), *(POUND[key] for key in NAMES))
    for t in reversed(range(len(masses) - 1)):
        masses[t] = masses[t] * (move @ (masses[t + 1] / np.maximum(masses[t] @ move, 1e-300)))
    mean = np.array(masses) @ x
    sd = np.sqrt(np.array(masses) @ x**2 - mean**2)
    found = np.array([float(row["x_mean"]) for row in csv.DictReader(output.open())])
    worst = np.max(np.abs(found - mean) / sd)
    print(f"smoothed means within {worst:.5f} sd")
    assert worst < 0.001


def test_the_pounds_score(tmp_path):
    path = tmp_path / "pound.txt"
    np.savetxt(path, returns_of("pound"))
    point = [str(POUND[key]) for key in NAMES]
    runs = []
    for seed in range(1, 21):
        command = [NATIVE.with_name("score"), path, *point, str(seed)]
        runs.append(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))
    for name, exact in zip(NAMES, POUND["score"], strict=True):
        scores = [run[name]["score"] for run in runs]
        mean, se = statistics.mean(scores), statistics.stdev(scores) / math.sqrt(len(scores))
        gap = max(abs(run[name]["slope"] - run[name]["score"]) for run in runs)
        print(f"{name}: {mean:.3f} +- {se:.3f}, exact {exact}; smooth slope within {gap:.3f}")
        assert abs(mean - exact) < 3 * se
        assert gap < 0.005 * (1 + abs(exact))
