"""Likelihoods on request, for outside samplers and optimisers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._authoring.model import prepared
from svpf._authoring.toolchain import Kernels
from svpf._frames import as_pandas
from svpf._inputs import inputs_for
from svpf._messages import warn
from svpf._options import Backend, Model, with_help
from svpf._request import options_in, real, to_request
from svpf._series import to_returns


@with_help
def log_likelihood(
    returns: ArrayLike,
    model: Model,
    parameters: pd.DataFrame | Mapping[str, Any],
    *,
    prices: bool = False,
    demean: bool = False,
    simple_returns: bool = False,
    realized: str | None = None,
    inputs: ArrayLike | None = None,
    particles: int | None = None,
    seed: int = 1,
    backend: Backend = "auto",
    threads: int | None = None,
    device: int | None = None,
) -> "pd.Series[float]":
    """The log-likelihood that `svpf.fit` maximises, for each row of a table of parameters.

    A row that cannot explain the data gets minus infinity. The series is as for `svpf.filter`.

    Args:
        parameters: A column for each of the model's parameters. A dictionary of numbers is one row.
        particles: Estimate each likelihood without bias, by a particle filter with at least this
            many particles. The default is the model's grid or Gaussian filter.
    """
    own = prepared(model or "sv")
    data = to_returns(returns, prices, demean, simple_returns, realized, inputs_for(own, inputs))
    kernels = Kernels.SMALL_FILTERS | (Kernels.NONE if particles is None else Kernels.FIXED)
    request = to_request(options_in(locals()) | {"model": own}, kernels=kernels, filters=False)
    given = as_pandas(parameters)
    one = isinstance(given, Mapping | pd.Series) and all(np.ndim(v) == 0 for _, v in given.items())
    table = pd.DataFrame([dict(given)] if one else given)
    if table.columns.has_duplicates:
        raise ValueError("`parameters` has two columns of one name")
    points = [
        {str(name): real(str(name), value) for name, value in row.items()}
        for row in table.to_dict("records")
    ]
    size = 0 if particles is None else request.options.particles
    values = _core.log_likelihoods(request, data.rows, points, size)
    warn(data.warnings)
    return pd.Series(values, table.index, name="log_likelihood")
