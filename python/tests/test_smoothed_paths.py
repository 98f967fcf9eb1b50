"""Draws of the whole past, against forward-backward quadrature in NumPy."""

import numpy as np
import pytest
from scipy import stats

import svpf
from svpf import models

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
normal = stats.norm.pdf


def leverage(p):
    """Gives the nodes, the first law, the matrix of moves after a return, and a return's sds."""
    x = np.linspace(-5, 4, 300)

    def moves(y):
        mean = p["mu"] + p["phi"] * (x - p["mu"]) + p["sigma"] * p["rho"] * y * np.exp(-x / 2)
        return normal(x, mean[:, None], p["sigma"] * np.sqrt(1 - p["rho"] ** 2))

    return x, normal(x, p["mu"], p["sigma"] / np.sqrt(1 - p["phi"] ** 2)), moves, np.exp(x / 2)


def regimes(p):
    x, high = np.tile(np.linspace(-5, 6, 250), 2), np.repeat([0, 1], 250)
    level = p["mu"] + p["gap"] * high
    switches = np.array([[1 - p["up"], p["up"]], [p["down"], 1 - p["down"]]])[high][:, high]
    matrix = switches * normal(x, level + p["phi"] * (x[:, None] - level), p["sigma"])
    first = normal(x, level, p["sigma"] / np.sqrt(1 - p["phi"] ** 2))
    return x, first * np.where(high, p["up"], p["down"]), lambda y: matrix, np.exp(x / 2)


def square_root(p):
    v = np.linspace(0.01, 4, 500)

    def moves(y):
        mean = v + p["kappa"] * (p["theta"] - v) + p["sigma_v"] * p["rho"] * y
        return normal(v, mean[:, None], p["sigma_v"] * np.sqrt((1 - p["rho"] ** 2) * v[:, None]))

    return v, stats.lognorm.pdf(v, 0.5, scale=p["theta"]), moves, np.sqrt(v)


def smoothed(y, nodes, first, moves, sds):
    """The means of the states, and their covariances between all dates."""
    filtered, backwards = [first * normal(y[0], 0, sds)], []
    for last, now in zip(y, y[1:], strict=False):
        joint = filtered[-1][:, None] * moves(last) + 1e-300
        backwards.append(joint / joint.sum(axis=0))
        filtered.append(joint.sum(axis=0) * normal(now, 0, sds) / joint.sum())
    law = filtered[-1] / filtered[-1].sum()
    means, products, carried = [], np.zeros((len(y), len(y))), np.zeros((len(nodes), 0))
    for t in reversed(range(len(y))):
        carried = np.column_stack([law * nodes, carried])
        means.insert(0, law @ nodes)
        products[t, t:] = products[t:, t] = nodes @ carried
        if t:
            law, carried = backwards[t - 1] @ law, backwards[t - 1] @ carried
    return np.array(means), products - np.outer(means, means)


SV = {"mu": -0.5, "phi": 0.9, "sigma": 0.3}
CASES = {
    leverage: ("sv-leverage", SV | {"rho": -0.7}),
    regimes: (models.TwoRegimes(), SV | {"gap": 2, "up": 0.05, "down": 0.08}),
    square_root: (
        models.Heston(),
        {"m": 0, "kappa": 0.08, "theta": 1, "sigma_v": 0.13, "rho": -0.5},
    ),
}


@pytest.mark.parametrize("paper", CASES)
def test_the_paths_have_the_exact_means_and_covariances(paper):
    model, known = CASES[paper]
    y = svpf.simulate(40, model=model, fixed=known)["y"].to_numpy()
    found = svpf.filter(y, model=model, fixed=known, particles=2000, smoothed_paths=10_000)
    paths = found.smoothed_paths.pivot(index="path", columns="time", values="x").to_numpy()
    means, covariances = smoothed(y, *paper(known))
    sds = np.sqrt(np.diag(covariances))
    assert np.abs((paths.mean(axis=0) - means) / sds).max() < 0.05
    assert np.abs((np.cov(paths.T) - covariances) / np.outer(sds, sds)).max() < 0.07
