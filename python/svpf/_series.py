"""Where returns come from: a user's array or a model."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from svpf import _core
from svpf._authoring.model import prepared
from svpf._dates import dates_of
from svpf._frames import split_measure, to_series
from svpf._inputs import inputs_for, matched_inputs, rows_of
from svpf._options import Fixed, Model, with_help
from svpf._request import options_in, to_request
from svpf._tables import to_frame

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Returns:
    y: NDArray[np.float64]
    index: "pd.Index[Any]"
    times: list[str]  # as the command writes them; none unless the index holds dates
    warnings: list[str]
    rows: _core.Rows  # the values and their dates, as the library keeps them
    name: str
    log_percent: bool  # they are known to be 100 log returns
    measured: bool
    doubts: _core.Doubts  # those of the warnings that are about the values


def to_returns(
    data: ArrayLike,
    prices: bool = False,
    demean: bool = False,
    simple: bool = False,
    realized: str | None = None,
    inputs: Any = None,
) -> Returns:
    if prices and simple:
        raise ValueError("`simple_returns=True` cannot go with `prices=True`")
    data, measures = split_measure(data, realized)
    series = to_series(data)
    values = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    index = series.index
    dates = dates_of(index)
    times = dates.times
    if (bad := np.flatnonzero(np.isinf(values) | (prices & (values <= 0)))).size:
        where = times[bad[0]] if times else f"index {index[bad[0]]}"
        need = "a price must be positive and finite" if prices else "a return must be finite"
        raise ValueError(f"the value at {where} is {values[bad[0]]}, and {need}; NaN skips it")
    names, numbers = matched_inputs(inputs, index, times)
    rows, y, doubts = _core.to_returns(
        values, measures, times, bool(prices), bool(demean), bool(simple), names, numbers.flatten()
    )
    if prices:  # A missing price is skipped, and the first has no return.
        kept = np.flatnonzero(~np.isnan(values))[1:]
        index = index[kept]
        times = [times[t] for t in kept] if times else []
    name = "" if series.name is None else str(series.name)
    return Returns(
        y,
        index,
        times,
        doubts.texts + dates.doubts,
        rows,
        name,
        bool(prices or simple),
        bool((measures > 0).any()),
        doubts,
    )


@with_help
def simulate(
    length: int | None = None,
    *,
    model: Model = "sv",
    fixed: Fixed | None = None,
    seed: int = 1,
    inputs: ArrayLike | None = None,
) -> pd.DataFrame:
    """Draw returns `y` and the state `x`, their log-variance, from a model.

    Parameters that `fixed` leaves out are mu 0, phi 0.97, sigma 0.15, nu 8 and rho -0.5. A model of
    your own has the centres of its priors, and a column for each further state.

    Args:
        length: The default is 1000, or the number of rows of `inputs`.
        inputs: A table of the model's inputs, with a row for each period.
    """
    own = prepared(model or "sv")
    rows = rows_of(own, inputs_for(own, inputs), "inputs")
    length = (len(rows) or 1000) if length is None else length
    if not 1 <= length <= 100_000_000:
        raise ValueError(f"length must be from 1 to 100000000, not {length}")
    if inputs is not None and len(rows) != length:
        raise ValueError(f"`inputs` has {len(rows)} rows, and `length` is {length}")
    request = to_request(options_in(locals()) | {"model": own}, filters=False)
    table = to_frame(_core.simulate(request, length, rows))
    if isinstance(inputs, pd.Series | pd.DataFrame):
        return table.set_axis(inputs.index)
    return table.set_axis(pd.RangeIndex(1, length + 1, name="time"))
