"""The laws and the formulas of a model in Python, once compiled, against SciPy and NumPy."""

import numpy as np
import pandas as pd
import pytest
from own_models import Steady
from scipy import integrate, special, stats

import svpf
from svpf import laws


class Hansen(stats.rv_continuous):
    """The skewed t with nu 6 and skew -0.3, from SciPy's t."""

    half = stats.t(6, scale=np.sqrt(4 / 6))
    shift = 4 * -0.3 * half.pdf(0) * 4 / 5
    stretch = np.sqrt(1 + 3 * 0.09 - shift**2)

    def _pdf(self, x):
        w = self.stretch * x + self.shift
        return self.stretch * self.half.pdf(w / np.where(w < 0, 1.3, 0.7))

    def _cdf(self, x):
        w = self.stretch * x + self.shift
        return np.where(w < 0, 1.3 * self.half.cdf(w / 1.3), 1 - 0.7 * self.half.sf(w / 0.7))


LAWS = {
    "Normal": (lambda: laws.Normal(1, 2), stats.norm(1, 2)),
    "StudentT": (lambda: laws.StudentT(5, 1, 2), stats.t(5, 1, 2 * np.sqrt(0.6))),
    "SkewedT": (lambda: laws.SkewedT(6, -0.3, 1, 2), Hansen()(1, 2)),
    "Laplace": (lambda: laws.Laplace(1, 2), stats.laplace(1, np.sqrt(2))),
    "LogNormal": (lambda: laws.LogNormal(1, 0.5), stats.lognorm(0.5, scale=np.e)),
    "HalfNormal": (lambda: laws.HalfNormal(2), stats.halfnorm(0, 2)),
    "Uniform": (lambda: laws.Uniform(-1, 3), stats.uniform(-1, 4)),
    "Beta": (lambda: laws.Beta(0.7, 3, -1, 2), stats.beta(0.7, 3, -1, 3)),
    "Gamma": (lambda: laws.Gamma(0.6, 2), stats.gamma(0.6, scale=0.5)),
    "InverseGamma": (lambda: laws.InverseGamma(5, 2), stats.invgamma(5, scale=2)),
    "Exponential": (lambda: laws.Exponential(3), stats.expon(0, 3)),
    "Bernoulli": (lambda: laws.Bernoulli(0.2), stats.bernoulli(0.2)),
    "Categorical": (
        lambda: laws.Categorical([1, 3, 16]),
        stats.rv_discrete(values=([0, 1, 2], [0.05, 0.15, 0.8]))(),
    ),
    "Poisson": (lambda: laws.Poisson(7), stats.poisson(7)),
}


def distance(draws, law):
    """Kolmogorov's, in units in which 1.95 is passed once in a thousand times."""
    points = np.quantile(draws, np.linspace(0.001, 0.999, 200), method="lower")
    below = np.searchsorted(np.sort(draws), points, side="right") / len(draws)
    return np.abs(below - law.cdf(points)).max() * np.sqrt(len(draws))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", LAWS)
def test_a_law_has_scipys_density_draws_and_quantiles(name):
    make, law = LAWS[name]
    model = Steady(make)
    draws = svpf.simulate(100_000, model=model)["y"].to_numpy()
    assert distance(draws, law) < 1.95

    y = draws[:30]
    steps = svpf.filter(y, model=model, backend="reference", particles=8, levels=[0.9]).steps
    discrete = hasattr(law.dist, "pmf")
    assert steps["log_pred"].to_numpy() == pytest.approx(
        law.logpmf(y) if discrete else law.logpdf(y), abs=1e-5
    )
    pits = steps["pit"].to_numpy()[1:]
    assert (pits <= law.cdf(y[1:]) + 1e-6).all() and (pits >= law.cdf(y[1:] - 1e-9) - 1e-6).all()
    last = steps.iloc[-1]
    assert last["next_variance"] == pytest.approx(law.var(), rel=1e-5)
    for level in (90, 99):
        share = 1 - level / 100
        middles = (np.arange(20_000) + 0.5) / 20_000 * share
        tail = law.ppf(middles).mean() if discrete else integrate.quad(law.ppf, 0, share)[0] / share
        assert -last[f"var_{level}"] == pytest.approx(law.ppf(share), rel=2e-3, abs=1e-6)
        assert -last[f"es_{level}"] == pytest.approx(tail, rel=2e-3, abs=1e-6)


class Drawn(svpf.Model):
    def __init__(self, makers):
        self.makers = makers

    def initial(self):
        return dict.fromkeys(self.makers, 0)

    def transition(self, x, data):
        return {name: make() for name, make in self.makers.items()}

    def observation(self, x, data):
        return laws.Normal(0, 1)


MORE = {
    "large mean": (lambda: laws.Poisson(40), stats.poisson(40)),
    "large shape": (lambda: laws.Gamma(400, 2), stats.gamma(400, scale=0.5)),
}


@pytest.mark.parametrize("half", [0, 1])
def test_the_kernels_draw_each_law_in_float32(half):
    chosen = dict(list((LAWS | MORE).items())[half::2])
    model = Drawn({name: make for name, (make, _) in chosen.items()})
    found = svpf.filter([0.1, -0.2], model=model, particles=50_000, draws=50_000, risk=False)
    assert {name: distance(found.draws[name], law) < 1.95 for name, (_, law) in chosen.items()} == (
        dict.fromkeys(chosen, True)
    )


# Each keeps a number of modest size modest, and has a modest slope.
UNARY = [
    *(np.sin, np.cos, np.tanh, np.arctan, np.arcsinh, np.abs, np.negative, np.sign),
    *(special.erf, special.erfc, special.ndtr, special.expit),
    lambda a: np.exp(-(a**2)),
    lambda a: np.expm1(np.sin(a)),
    lambda a: np.log1p(a * a),
    lambda a: np.log10(2 + np.cos(a)) + np.log2(3 + np.sin(a)),
    lambda a: np.sqrt(1 + np.square(a)),
    lambda a: (1 + abs(a)) ** -1.5 + 2 ** np.tanh(a) + np.sin(a) ** 3,
    lambda a: np.clip(a, -0.5, 1) + np.cbrt(2 + np.sin(a)),
    lambda a: special.gammaln(2 + np.sin(a)) + np.sinh(np.cos(a)) - np.cosh(np.sin(a)),
    lambda a: np.arcsin(np.sin(a) / 2) + np.arccos(np.cos(a) / 2) + np.tan(np.tanh(a)),
    lambda a: np.arctanh(np.sin(a) / 2) + np.floor(a) - np.ceil(a) + a % 0.77 - a // 0.61 / 4,
]
BINARY = [
    *(np.add, np.subtract, np.minimum, np.maximum, np.hypot, np.logaddexp),
    lambda a, b: np.tanh(a) * b,
    lambda a, b: a / (1 + b * b) - (1 - b),
    lambda a, b: np.where((a < b) & ~(a > 1) | (b >= 2), a, 0.5 * b),
    lambda a, b: np.select([a < 0, b < 0], [a, b], 1) + np.choose((a > b) * 1, [a, 2]),
    lambda a, b: (2 + np.sin(a)) ** np.cos(b) + np.arctan2(a, 3 + np.sin(b)),
]


def random_formula(random, leaves, depth):
    if depth == 0:
        return leaves[random.integers(len(leaves))] * random.uniform(0.5, 1.5)
    if random.random() < 0.5:
        return UNARY[random.integers(len(UNARY))](random_formula(random, leaves, depth - 1))
    sides = [random_formula(random, leaves, depth - 1) for _ in range(2)]
    return BINARY[random.integers(len(BINARY))](*sides)


def formulas(seed, leaves):
    random = np.random.default_rng(seed)
    found = {f"s{k}": random_formula(random, leaves, 4) for k in range(6)}
    a, b = leaves[2:]
    return found | {"s6": sum(f(a) for f in UNARY), "s7": sum(f(a, b) for f in BINARY)}


class Formulas(svpf.Model):
    a = laws.Normal(0, 1)
    b = laws.Beta(2, 2, -1, 1)

    def __init__(self, seed):
        self.seed = seed

    def initial(self):
        return {f"s{k}": 0 for k in range(8)}

    def transition(self, x, data):
        return formulas(self.seed, [self.a, self.b, data.u, data.v])

    def observation(self, x, data):
        return laws.Normal(0, 1)


@pytest.mark.filterwarnings("ignore:.*returns:RuntimeWarning")
@pytest.mark.parametrize("seed", [1, 2])
def test_random_formulas_have_numpys_values(seed):
    inputs = pd.DataFrame(np.random.default_rng(seed).normal(0, 1.5, (60, 2)), columns=["u", "v"])
    inputs = inputs.astype(np.float32).astype(float)
    fixed = {"a": 0.7, "b": -0.4}
    leaves = [np.float64(0.7), np.float64(-0.4), *inputs.to_numpy().T]
    options = {"model": Formulas(seed), "fixed": fixed, "inputs": inputs}
    in_float = svpf.filter(np.ones(60), particles=128, risk=False, **options).steps
    in_double = svpf.simulate(**options)
    for name, expected in formulas(seed, leaves).items():
        column = "x" if name == "s0" else name
        expected = np.broadcast_to(expected, 60)
        assert in_double[column].to_numpy() == pytest.approx(expected, abs=1e-5), name
        assert in_float[f"{column}_mean"].to_numpy() == pytest.approx(expected, abs=2e-4), name
