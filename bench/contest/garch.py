"""The rivals: four models of the `arch` package, each with a constant mean."""

from typing import Any

import numpy as np
from arch import arch_model
from scores import HORIZONS, LEVEL, Forecasts, Numbers

REFIT_EVERY = 100
RIVALS: dict[str, dict[str, Any]] = {
    "garch-t": {"dist": "t"},
    "gjr-skewt": {"o": 1, "dist": "skewt"},
    "egarch-skewt": {"vol": "EGARCH", "o": 1, "dist": "skewt"},
    "tarch-skewt": {"o": 1, "power": 1.0, "dist": "skewt"},
}


def forecast(name: str, returns: Numbers, first: int) -> Forecasts:
    """Forecasts of `returns[first:]`, from parameters refitted on all the past now and then."""
    # The optimiser needs returns near 1 in size. A power of ten leaves those in percent alone.
    scale = 10.0 ** -np.round(np.log10(returns[:first].std() / 1.5))
    y = scale * returns
    densities, losses, failures, sums = [], [], [], []
    for begin in range(first, len(y), REFIT_EVERY):
        end = min(begin + REFIT_EVERY, len(y))
        model = arch_model(y[:end], rescale=False, **RIVALS[name])
        fit = model.fit(last_obs=begin, disp="off", show_warning=False)
        failures.append(fit.convergence_flag != 0)
        variance = model.fix(fit.params).conditional_volatility[begin:] ** 2
        law = model.distribution
        mean, shape = fit.params.iloc[0], fit.params.to_numpy()[-law.num_params :]
        densities.append(law.loglikelihood(shape, y[begin:end] - mean, variance, individual=True))
        losses.append(-mean - np.sqrt(variance) * law.ppf(1 - LEVEL, shape))
        if name == "gjr-skewt":
            coming = fit.forecast(horizon=max(HORIZONS), start=begin - 1).variance
            sums.append(coming.to_numpy()[: end - begin].cumsum(axis=1) / scale**2)
    return Forecasts(
        np.concatenate(densities) + np.log(scale),
        np.concatenate(losses) / scale,
        {periods: np.concatenate(sums)[:, periods - 1] for periods in HORIZONS if sums},
        len(failures),
        sum(failures),
    )
