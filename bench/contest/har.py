"""A rival for the weeks ahead: Corsi's (2009) heterogeneous autoregression, in logs."""

import numpy as np
from garch import REFIT_EVERY
from scores import Numbers, sums_ahead

SPANS = (1, 5, 22)


def forecast(returns: Numbers, measures: Numbers, first: int, periods: int) -> Numbers:
    """For each return from `first` on, the variance of the sum of `periods` that start with it.

    The regression is of the log of the coming measures, which are variances in any units. Its
    forecast is then scaled by the factor that gave the past returns the least QLIKE.
    """
    floor = np.quantile(measures[:first][measures[:first] > 0], 0.05)
    measures = np.fmax(measures, floor)
    means = [np.convolve(measures, np.ones(span) / span)[: len(measures)] for span in SPANS]
    known = np.column_stack([np.ones(len(measures)), *np.log(means)])
    targets, squares = np.log(sums_ahead(measures, periods)), sums_ahead(returns**2, periods)
    variances = []
    for begin in range(first, len(returns), REFIT_EVERY):
        past = np.arange(max(SPANS), begin - periods + 1)  # whose sums had ended by then
        slopes = np.linalg.lstsq(known[past - 1], targets[past], rcond=None)[0]
        factor = np.mean(squares[past] / np.exp(known[past - 1] @ slopes))
        variances.append(factor * np.exp(known[:-1][begin - 1 : begin - 1 + REFIT_EVERY] @ slopes))
    return np.concatenate(variances)
