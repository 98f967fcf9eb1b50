"""Each model of `svpf.models`, against a particle filter in NumPy that follows its paper.

That filter draws every jump and shock, where the library sums them out.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import svpf
from svpf import models

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

COUNT = 100_000
SV = {"mu": -0.5, "phi": 0.95, "sigma": 0.25}
SV2 = SV | {"phi": 0.985, "sigma": 0.12, "rho": -0.4, "phi_fast": 0.75, "sigma_fast": 0.25}
SV2 |= {"rho_fast": -0.6, "nu": 9, "skew": -0.1, "mean": 0.05}
TERMS = {"mean": 0.05, "ar_1": -0.1, "beta_market": 0.4, "gamma_vix": 0.1}
HESTON = {"m": 0.05, "kappa": 0.04, "theta": 0.8, "sigma_v": 0.13, "rho": -0.5}
BATES = HESTON | {"rate": 0.02, "mu_y": -2, "sigma_y": 2.2}
OPTIONS = {"ar": 1, "regressors": "market", "covariates": "vix"}


def normal(y, mean, variance):
    return np.exp(-0.5 * (y - mean) ** 2 / variance) / np.sqrt(2 * np.pi * variance)


def one_factor(p, random):
    """With any terms, premium, jumps or regimes. Each row of the state is a coordinate."""
    high = random.random(COUNT) < p.get("up", 0) / (p.get("up", 0) + p.get("down", 1))
    level = p["mu"] + p.get("gap", 0) * high
    first = random.normal(level, p["sigma"] / np.sqrt(1 - p["phi"] ** 2))

    def step(state, y, now, last):
        flips = random.random(COUNT) < np.where(state[1], p.get("down", 0), p.get("up", 0))
        high = np.logical_xor(state[1], flips)
        level = p["mu"] + p.get("gap", 0) * high
        mean = level + p["phi"] * (state[0] - level) + p.get("gamma_vix", 0) * last["vix"]
        x = random.normal(mean, p["sigma"])
        mean = p.get("mean", 0) + p.get("ar_1", 0) * last["y"] + p.get("premium", 0) * np.exp(x)
        mean += p.get("beta_market", 0) * now["market"]
        mean += (
            p.get("size", 0) * random.normal(size=COUNT) * (random.random(COUNT) < p.get("rate", 0))
        )
        return np.array([x, high]), normal(y, mean, np.exp(x))

    return np.array([first, high]), step


def two_factors(p, random):
    phi, sigma, rho = (np.array([[p[n]], [p[f"{n}_fast"]]]) for n in ("phi", "sigma", "rho"))
    shared = rho @ rho.T + np.diag(1 - rho[:, 0] ** 2)
    first = random.multivariate_normal([0, 0], sigma @ sigma.T * shared / (1 - phi @ phi.T), COUNT)
    nu, skew = p["nu"], p["skew"]
    c = special.gamma((nu + 1) / 2) / special.gamma(nu / 2) / np.sqrt(np.pi * (nu - 2))
    a = 4 * skew * c * (nu - 2) / (nu - 1)
    b = np.sqrt(1 + 3 * skew**2 - a**2)

    def step(state, y, now, last):
        factors = phi * state[:2] + sigma * random.normal(rho * state[2], np.sqrt(1 - rho**2))
        factors[0] += p["gamma_vix"] * now["vix"]
        sd = np.exp((p["mu"] + factors.sum(axis=0)) / 2)
        eps = (y - p["mean"] - p["beta_market"] * now["market"]) / sd
        w = b * (eps - p["ar_1"] * last["y"] / sd) + a
        density = (
            b * c * (1 + (w / (1 + np.sign(w) * skew)) ** 2 / (nu - 2)) ** (-(nu + 1) / 2) / sd
        )
        return np.vstack([factors, eps * np.sqrt((nu + 1) / (nu - 2 + eps**2))]), density

    return np.vstack([first.T, random.normal(size=COUNT)]), step


def square_root(p, random):
    def step(state, y, now, last):
        v, e, jumped = state
        f = random.normal(p["rho"] * e, np.sqrt(1 - p["rho"] ** 2))
        rise = jumped * p.get("mu_v", 0) * random.exponential(size=COUNT)
        v = np.maximum(
            v + p["kappa"] * (p["theta"] - v) + p["sigma_v"] * np.sqrt(v) * f + rise, 0.01
        )
        jumps = random.random(COUNT) < p.get("rate", 0)
        mean = p["m"] + jumps * random.normal(p.get("mu_y", 0), p.get("sigma_y", 0), COUNT)
        return np.array([v, (y - mean) / np.sqrt(v), jumps]), normal(y, mean, v)

    first = random.lognormal(np.log(p["theta"]), 0.5, COUNT)
    return np.array(
        [first, random.normal(size=COUNT), random.random(COUNT) < p.get("rate", 0)]
    ), step


def rough(p, random):
    rates = np.array([0.002, 0.016, 0.128, 1.024])
    kept, weights = np.exp(-rates), rates ** (0.5 - p["hurst"])

    def step(state, y, now, last):
        state = kept[:, None] * state + random.normal(size=COUNT)
        return state, normal(y, 0, np.exp(p["mu"] + p["eta"] * weights @ state / weights.sum()))

    return random.multivariate_normal(np.zeros(4), 1 / (1 - np.outer(kept, kept)), COUNT).T, step


LIBRARY = {
    "Sv": (models.Sv(**OPTIONS), SV | TERMS, one_factor),
    "Sv2": (models.Sv2(**OPTIONS, lagged=False), SV2 | TERMS, two_factors),
    "SvInMean": (models.SvInMean(), SV | {"mean": 0.2, "premium": -0.3}, one_factor),
    "SvJumps": (models.SvJumps(), SV | {"rate": 0.03, "size": 4}, one_factor),
    "TwoRegimes": (models.TwoRegimes(), SV | {"gap": 2, "up": 0.01, "down": 0.015}, one_factor),
    "Heston": (models.Heston(), HESTON, square_root),
    "Bates": (models.Bates(), BATES, square_root),
    "Svcj": (models.Svcj(), BATES | {"mu_v": 1.5}, square_root),
    "Rough": (models.Rough(), {"mu": -0.5, "hurst": 0.1, "eta": 0.5}, rough),
}


def simulated(name, length):
    model, truth, _ = LIBRARY[name]
    table = pd.DataFrame(
        np.random.default_rng(2).normal(size=(length, 2)), columns=["vix", "market"]
    )
    inputs = table if "gamma_vix" in truth else None
    y = svpf.simulate(length, model=model, fixed=truth, inputs=inputs)["y"].to_numpy()
    return y, table, inputs


@pytest.mark.parametrize("name", LIBRARY)
def test_a_model_recovers_its_parameters(name):
    model, truth, _ = LIBRARY[name]
    y, _, inputs = simulated(name, 600)
    found = svpf.filter(y, model=model, inputs=inputs, particles=4000)
    errors = {key: (own["mean"] - truth[key]) / own["sd"] for key, own in found.parameters.items()}
    # The library has 61 parameters, so an exact posterior would fail this for one seed in 250.
    assert errors.keys() == truth.keys() and max(map(abs, errors.values())) < 4, errors
    assert stats.kstest(found.steps["pit"].dropna(), "uniform").pvalue > 1e-3
    assert not any("did not converge" in warning for warning in found.warnings)


@pytest.mark.parametrize("name", LIBRARY)
def test_a_model_has_the_likelihood_of_its_paper(name):
    model, truth, paper = LIBRARY[name]
    y, table, inputs = simulated(name, 100)
    random = np.random.default_rng(1)
    state, step = paper(truth, random)
    expected, last = 0, {"y": 0, "vix": 0}
    for now in table.assign(y=y).to_dict("records"):
        state, density = step(state, now["y"], now, last)
        expected, last = expected + np.log(density.mean()), now
        places = (np.arange(COUNT) + random.random()) / COUNT
        state = state[:, np.searchsorted(np.cumsum(density / density.sum())[:-1], places)]
    rows = pd.DataFrame([truth] * 16)
    particles = 4096 if name == "Rough" else None
    found = svpf.log_likelihood(y, model, rows, inputs=inputs, particles=particles).mean()
    assert found == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize(("name", "model"), [("sv", models.Sv()), ("sv2", models.Sv2())])
def test_a_model_agrees_with_its_built_in_twin(name, model):
    y = svpf.simulate(500, model=name, seed=3)["y"]
    prior = {"mu": (0, 3)} | ({"mean": (0, 0.1)} if name == "sv2" else {})
    own, twin = (
        svpf.filter(y, model=each, particles=20_000, prior=prior) for each in (model, name)
    )
    for key, (mean, sd) in ((k, v.values()) for k, v in twin.parameters.items()):
        assert own.parameters[key]["mean"] == pytest.approx(mean, abs=0.4 * sd), key
    assert own.log_evidence == pytest.approx(twin.log_evidence, abs=0.6)
    assert own.forecast == pytest.approx(twin.forecast, rel=0.04)
