"""Models from the literature, each short enough to copy.

Their priors suit daily returns in percent. To change one, derive a class or set the attribute.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from svpf._authoring.model import Model
from svpf.laws import (
    Bernoulli,
    Beta,
    Exponential,
    Gamma,
    HalfNormal,
    InverseGamma,
    LogNormal,
    Normal,
    SkewedT,
    Uniform,
)

__all__ = ["Bates", "Heston", "Rough", "Sv", "Sv2", "SvInMean", "SvJumps", "Svcj", "TwoRegimes"]

Formula = Any  # Inside the methods, a parameter is one too, and no longer its prior.


class _WithTerms(Model):
    """The terms that `Sv` and `Sv2` share."""

    mean: Formula = 0

    def __init__(
        self,
        *,
        ar: int = 0,
        regressors: Sequence[str] | str = (),
        covariates: Sequence[str] | str = (),
        lagged: bool = True,
    ) -> None:
        """
        Args:
            ar: So many earlier returns enter the mean. Above 1 they are states, which rules out
                a grid and a Gaussian filter.
            regressors: Inputs of the same row that enter the mean.
            covariates: Inputs that enter the log-variance, such as the log of the VIX, less its
                usual level.
            lagged: The covariates are the row before's, so that no forecast sees its own day.
        """
        if ar not in range(7):
            raise ValueError(f"`ar` must be a whole number from 0 to 6, not {ar!r}")
        regressors, covariates = (
            [e] if isinstance(e, str) else e for e in (regressors, covariates)
        )
        if (ar or regressors) and self.mean == 0:
            self.mean = Normal(0, 1)
        self.ar: list[Formula] = [Normal(0, 1) for _ in range(ar)]
        self.beta: dict[str, Formula] = {name: Normal(0, 1) for name in regressors}
        self.gamma: dict[str, Formula] = {name: Normal(0, 1) for name in covariates}
        self.lagged = lagged
        self.nearly_normal = self.nearly_normal and ar < 2
        terms = [f"ar{ar}"] * (ar > 0) + [*regressors, *covariates] + ["now"] * (not lagged)
        self.name = self.name or "+".join([type(self).__name__, *terms])

    def push(self, data: Formula) -> Formula:
        row = data.previous if self.lagged else data
        return sum(gamma * row[name] for name, gamma in self.gamma.items())

    def regression(self, row: Formula) -> Formula:
        return self.mean + sum(beta * row[name] for name, beta in self.beta.items())

    def level(self, x: Formula, data: Formula) -> Formula:
        earlier = [data.previous.y, *(x[f"lag{k}"] for k in range(2, len(self.ar) + 1))]
        return self.regression(data) + sum(a * y for a, y in zip(self.ar, earlier, strict=False))

    def lags(self, x: Formula = None, data: Formula = None) -> dict[str, Formula]:
        """The states that hold the earlier returns: at the start, or after `x`."""
        names = [f"lag{k}" for k in range(1, len(self.ar) + 1)] if len(self.ar) > 1 else []
        values = [0] * len(names) if x is None else [data.previous.y, *(x[n] for n in names)]
        return dict(zip(names, values, strict=False))


class Sv(_WithTerms):
    """Stochastic volatility (Taylor 1986), with the priors of Kim, Shephard and Chib (1998)."""

    mu: Formula = Normal(0, 3)
    phi: Formula = Beta(20, 1.5, low=-1, high=1)
    sigma: Formula = np.sqrt(InverseGamma(2.5, 0.025))

    def initial(self) -> Formula:
        return {"x": Normal(self.mu, self.sigma / np.sqrt(1 - self.phi**2))} | self.lags()

    def transition(self, x: Formula, data: Formula) -> Formula:
        mean = x.x - (1 - self.phi) * (x.x - self.mu) + self.push(data)
        return {"x": Normal(mean, self.sigma)} | self.lags(x, data)

    def observation(self, x: Formula, data: Formula) -> Formula:
        return Normal(self.level(x, data), np.exp(x.x / 2))


class Sv2(_WithTerms):
    """A slow and a fast factor (Chernov, Gallant, Ghysels and Tauchen 2003), as the built-in sv2.

    The log-variance x is the sum of the two. Both have leverage, through a shock that has lost its
    heavy tail. That shock is of the return before any AR term is taken off.
    """

    mu: Formula = Normal(0, 3)
    phi: Formula = Beta(100, 1.5, low=-1, high=1)
    sigma: Formula = np.sqrt(InverseGamma(2.5, 0.025))
    rho: Formula = Beta(2, 2, low=-1, high=1)
    phi_fast: Formula = Beta(10, 2, low=-1, high=1)
    sigma_fast: Formula = np.sqrt(InverseGamma(1.5, 0.05))
    rho_fast: Formula = Beta(2, 2, low=-1, high=1)
    nu: Formula = 2 + Gamma(1, 0.1)
    skew: Formula = Beta(10, 10, low=-1, high=1)
    mean: Formula = Normal(0, 0.1)
    nearly_normal = True

    def initial(self) -> Formula:
        room, room_fast = np.sqrt(1 - self.phi**2), np.sqrt(1 - self.phi_fast**2)
        apart = (1 - self.phi) + self.phi * (1 - self.phi_fast)
        correlation = self.rho * self.rho_fast * room * room_fast / apart
        shared = Normal().draw()
        slow = Normal(correlation * shared, np.sqrt(1 - correlation**2)).draw()
        fast = self.sigma_fast / room_fast * shared
        return {"x": self.mu + self.sigma / room * slow + fast, "fast": fast} | self.lags()

    def transition(self, x: Formula, data: Formula) -> Formula:
        eps = (data.previous.y - self.regression(data.previous)) / np.exp(x.x / 2)
        eps = np.clip(eps, -1e15, 1e15)
        tamed = np.sqrt(self.nu + 1) * (eps / np.sqrt(self.nu - 2 + eps**2))
        shock = np.where(data.previous.seen, tamed, Normal().draw())

        def noise(sigma: Formula, rho: Formula) -> Formula:
            return Normal(sigma * rho * shock, sigma * np.sqrt(1 - rho**2)).draw()

        slow = x.x - x.fast
        slow += noise(self.sigma, self.rho) - (1 - self.phi) * (slow - self.mu) + self.push(data)
        fast = self.phi_fast * x.fast + noise(self.sigma_fast, self.rho_fast)
        return {"x": slow + fast, "fast": fast} | self.lags(x, data)

    def observation(self, x: Formula, data: Formula) -> Formula:
        return SkewedT(self.nu, self.skew, self.level(x, data), np.exp(x.x / 2))


class SvInMean(Sv):
    """The variance earns a premium (Koopman and Hol Uspensky 2002)."""

    mean: Formula = Normal(0, 1)
    premium: Formula = Normal(0, 1)

    def observation(self, x: Formula, data: Formula) -> Formula:
        return Normal(self.level(x, data) + self.premium * np.exp(x.x), np.exp(x.x / 2))


class SvJumps(Sv):
    """Normal jumps in the return (Chib, Nardari and Shephard 2002)."""

    rate: Formula = Beta(2, 100)
    size: Formula = HalfNormal(5)

    def observation(self, x: Formula, data: Formula) -> Formula:
        jump = Bernoulli(self.rate).draw()
        return Normal(self.level(x, data), np.sqrt(np.exp(x.x) + jump * self.size**2))


class TwoRegimes(Model):
    """The level of the log-variance switches (So, Lam and Li 1998). Regime 1 is the higher."""

    mu: Formula = Normal(0, 3)
    phi: Formula = Beta(20, 1.5, low=-1, high=1)
    sigma: Formula = np.sqrt(InverseGamma(2.5, 0.025))
    gap: Formula = np.sqrt(InverseGamma(2, 4))
    up: Formula = Beta(2, 200)
    down: Formula = Beta(2, 200)

    def initial(self) -> Formula:
        regime = Bernoulli(self.up / (self.up + self.down)).draw()
        sd = self.sigma / np.sqrt(1 - self.phi**2)
        return {"x": Normal(self.mu + self.gap * regime, sd), "regime": regime}

    def transition(self, x: Formula, data: Formula) -> Formula:
        regime = Bernoulli(np.where(x.regime, 1 - self.down, self.up)).draw()
        level = self.mu + self.gap * regime
        return {"x": Normal(x.x - (1 - self.phi) * (x.x - level), self.sigma), "regime": regime}

    def observation(self, x: Formula, data: Formula) -> Formula:
        return Normal(0, np.exp(x.x / 2))


class Heston(Model):
    """Heston's (1993) square-root variance x, in Euler's steps of a day, with a floor of 0.01.

    The priors are after those of Eraker, Johannes and Polson (2003).
    """

    m: Formula = Normal(0, 1)
    kappa: Formula = Beta(2, 40)
    theta: Formula = np.sqrt(InverseGamma(1.5, 0.5))
    sigma_v: Formula = np.sqrt(InverseGamma(2.5, 0.025))
    rho: Formula = Uniform(-1, 1)

    def initial(self) -> Formula:
        return LogNormal(np.log(self.theta), 0.5)

    def moved(self, v: Formula, data: Formula, rest: Formula, share: Formula = 1) -> Formula:
        """`rest` is the last return less its mean. The diffusion had this share of it."""
        share = np.where(data.previous.seen, share, 0)
        mean = v + self.kappa * (self.theta - v) + self.sigma_v * self.rho * share * rest
        return Normal(mean, self.sigma_v * np.sqrt(1 - share * self.rho**2) * np.sqrt(v)).draw()

    def transition(self, v: Formula, data: Formula) -> Formula:
        return np.maximum(self.moved(v, data, data.previous.y - self.m), 0.01)

    def observation(self, v: Formula, data: Formula) -> Formula:
        return Normal(self.m, np.sqrt(v))


class Bates(Heston):
    """Heston's model, with normal jumps in the return (Bates 1996)."""

    rate: Formula = Beta(2, 40)
    mu_y: Formula = Normal(0, 10)
    sigma_y: Formula = np.sqrt(InverseGamma(5, 20))

    def given(self, jump: Formula, v: Formula) -> tuple[Formula, Formula]:
        """The return's mean and variance."""
        return self.m + jump * self.mu_y, v + jump * self.sigma_y**2

    def rise(self, jump: Formula) -> Formula:
        return 0

    def transition(self, v: Formula, data: Formula) -> Formula:
        y = data.previous.y
        (calm, narrow), (wild, wide) = self.given(0, v), self.given(1, v)
        evidence = (np.log(narrow / wide) + (y - calm) ** 2 / narrow - (y - wild) ** 2 / wide) / 2
        odds = self.rate * np.where(data.previous.seen, np.exp(np.minimum(evidence, 60)), 1)
        jump = Bernoulli(odds / (1 - self.rate + odds)).draw()  # in the last return, given its size
        mean, variance = self.given(jump, v)
        return np.maximum(self.moved(v, data, y - mean, v / variance) + self.rise(jump), 0.01)

    def observation(self, v: Formula, data: Formula) -> Formula:
        mean, variance = self.given(Bernoulli(self.rate).draw(), v)
        return Normal(mean, np.sqrt(variance))


class Svcj(Bates):
    """Each jump also raises the variance (Duffie, Pan and Singleton 2000)."""

    mu_v: Formula = np.sqrt(InverseGamma(3, 8))

    def rise(self, jump: Formula) -> Formula:
        return jump * Exponential(self.mu_v).draw()


class Rough(Model):
    """Rough volatility (Gatheral, Jaisson and Rosenbaum 2018), as a sum of factors with one shock.

    Their rates of decay are fixed, and their weights make a shock fade as t^(hurst - 1/2), after
    Abi Jaber and El Euch (2019). `eta` is its size on the first day.
    """

    mu: Formula = Normal(0, 3)
    hurst: Formula = Beta(2, 4, low=0, high=0.5)
    eta: Formula = HalfNormal(0.5)

    def __init__(self, rates: Sequence[float] = (0.002, 0.016, 0.128, 1.024)) -> None:
        """The `rates` are for one period, and should rise by a constant factor."""
        self.rates = np.array(rates, dtype=float)
        self.factors = [f"f{k}" for k in range(1, len(rates) + 1)]

    def initial(self) -> Formula:
        kept = np.exp(-self.rates)
        root = np.linalg.cholesky(1 / (1 - np.outer(kept, kept)))
        return dict(zip(self.factors, root @ [Normal().draw() for _ in kept], strict=True))

    def transition(self, x: Formula, data: Formula) -> Formula:
        shock = Normal().draw()
        kept = np.exp(-self.rates)
        return {name: kept[k] * x[name] + shock for k, name in enumerate(self.factors)}

    def observation(self, x: Formula, data: Formula) -> Formula:
        weights = self.rates ** (0.5 - self.hurst)
        weights = weights * (self.eta / weights.sum())
        return Normal(0, np.exp((self.mu + weights @ [x[name] for name in self.factors]) / 2))
