"""Credible intervals against the quantiles of a posterior by quadrature."""

import numpy as np
from harness import DATA, EXACT, steps_of, summary

LENGTH = 300


def exact_marginals(y):
    """Each quantity's nodes and masses under the default prior of `sv`."""
    level = np.log(np.mean(y[:100] ** 2))
    mus = level - 0.3 + 0.35 * np.sinh(np.linspace(-3.3, 3.3, 44))
    phis = np.tanh(np.linspace(0.8, 8.6, 36) / 2)
    sigmas = np.exp(np.linspace(np.log(0.045), np.log(0.45), 22))
    xs = np.linspace(-4, 3, 281)
    masses = np.zeros((len(phis), len(sigmas), len(mus)))
    x_masses = np.zeros(len(xs))
    for j, sigma in enumerate(sigmas):
        a = np.arange(-5, 5, 1.1 * sigma)
        x = mus[:, None] + a
        g = np.exp(-0.5 * (x + y[:, None, None] ** 2 * np.exp(-x)) + 0.2).astype(np.float32)
        for i, phi in enumerate(phis):
            density = (
                np.exp(-0.5 * ((a - phi * a[:, None]) / sigma) ** 2) * 1.1 / (2 * np.pi) ** 0.5
            )
            move = np.where(density > 1e-12, density, 0).astype(np.float32)
            start = np.exp(-0.5 * a**2 * (1 - phi**2) / sigma**2) * np.sqrt(1 - phi**2)
            law = np.tile(start + 1e-15, (len(mus), 1)).astype(np.float32)
            weight = np.exp(-0.5 * ((mus - level) / 3) ** 2) * np.gradient(mus)
            weight *= (1 + phi) ** 20 * (1 - phi) ** 1.5 * sigma**-5 * np.exp(-0.025 / sigma**2)
            for each in g:
                law = law @ move * each + 1e-20
                total = law.sum(axis=1)
                law /= total[:, None]
                weight *= total
            masses[i, j] = weight
            edges = xs[0] - 0.0125 + 0.025 * np.arange(len(xs) + 1)
            x_masses += np.histogram(x, edges, weights=weight[:, None] * law)[0]
    return {
        "mu": (mus, masses.sum((0, 1))),
        "phi": (phis, masses.sum((1, 2))),
        "sigma": (sigmas, masses.sum((0, 2))),
        "x": (xs, x_masses),
    }


def quantiles(nodes, masses):
    """Between nodes, the log of the mass is taken as a cubic in their number."""
    count = np.arange(len(nodes))
    fine = np.linspace(0, count[-1], 40 * len(nodes))

    def smooth(values):
        base = np.clip(fine.astype(int), 1, len(nodes) - 3)
        lagrange = [
            np.prod([(fine - base - m) / (k - m) for m in range(-1, 3) if m != k], 0)
            for k in range(-1, 3)
        ]
        return sum(values[base + k - 1] * each for k, each in enumerate(lagrange))

    cumulative = np.cumsum(np.exp(smooth(np.log(masses / masses.max() + 1e-30))))
    return np.interp([0.05, 0.95], cumulative / cumulative[-1], smooth(nodes))


def test_intervals_and_bands_match_the_exact_quantiles(tmp_path):
    y = np.loadtxt(DATA / EXACT["pound"]["file"])
    y = (y - y.mean())[:LENGTH]
    np.savetxt(tmp_path / "pound.txt", y)
    marginals = exact_marginals(y)
    intervals = summary("filter", tmp_path / "pound.txt")["intervals"]
    rows = [steps_of(tmp_path, tmp_path / "pound.txt", "--seed", seed)[-1] for seed in range(1, 11)]
    worst = np.zeros(len(rows))
    for name, (mean, sd) in EXACT["pound"]["posterior"][str(LENGTH)].items():
        nodes, masses = marginals[name]
        assert abs(np.average(nodes, weights=masses) - mean) < 0.01 * sd, name
        exact = quantiles(nodes, masses)
        errors = ([intervals[name]["low"], intervals[name]["high"]] - exact) / sd
        print(name, "interval, in sds:", errors.round(3).tolist())
        assert np.abs(errors).max() < 0.1, name
        if name != "x":
            bands = [[float(row[f"{name}_{end}"]) for end in ("low", "high")] for row in rows]
            worst = np.maximum(worst, np.abs(bands - exact).max(axis=1) / sd)
    print("the worst end of a band, by seed:", np.sort(worst).round(2).tolist())
    # Where nine seeds in ten are within the bound, seven of these ten are in 99 runs of 100.
    assert np.sum(worst < 0.17) >= 7
