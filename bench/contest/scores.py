"""How forecasts are judged. This needs NumPy alone."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
LEVEL = 0.99
HORIZONS = (5, 21)


@dataclass(frozen=True)
class Forecasts:
    """One entry for each scored return. Each forecast was made before its return was seen."""

    log_density: Numbers
    value_at_risk: Numbers
    ahead: dict[int, Numbers]  # the variances of the sums that start with it, by their lengths
    fits: int = 0
    unconverged: int = 0  # of those fits; their parameters were used all the same


def kupiec(breaches: int, days: int) -> float:
    """The p-value of the likelihood-ratio test that the rate of breaches is 1 - LEVEL."""

    def log_likelihood(rate: float) -> float:
        parts = ((breaches, rate), (days - breaches, 1 - rate))
        return sum(count * math.log(chance) for count, chance in parts if count)

    gain = log_likelihood(breaches / days) - log_likelihood(1 - LEVEL)
    return math.erfc(math.sqrt(max(gain, 0)))


def sums_ahead(values: Numbers, periods: int) -> Numbers:
    """Entry t is the sum of so many values from t on."""
    return np.convolve(values, np.ones(periods), "valid").astype(np.float64)


def qlike(squares: Numbers, variances: Numbers) -> Numbers:
    """Patton's (2011) loss, which ranks forecasts rightly though squares are a noisy measure."""
    ratios: Numbers = (squares / variances)[squares > 0]
    return ratios - np.log(ratios) - 1


def diebold_mariano(differences: Numbers, periods: int = 1) -> tuple[float, float]:
    """The standard error of the sum, by Newey and West, and the two-sided p-value that it is 0."""
    centred = differences - differences.mean()
    lags = int(4 * (len(centred) / 100) ** (2 / 9)) + 2 * (periods - 1)  # for their overlap
    variance = float(centred @ centred)
    for lag in range(1, lags + 1):
        variance += 2 * (1 - lag / (lags + 1)) * float(centred[lag:] @ centred[:-lag])
    error = math.sqrt(variance)
    return error, math.erfc(abs(float(differences.sum())) / (error * math.sqrt(2)))
