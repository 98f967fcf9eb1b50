"""From any library's table or array to pandas', with its dates as the index."""

import os
from typing import Any

import numpy as np
import pandas as pd

from svpf import _core
from svpf._dates import holds_dates


def as_pandas(data: Any) -> Any:
    """Polars and Arrow are told by what they can do, so svpf needs neither."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return data
    if hasattr(data, "collect") and hasattr(data, "collect_schema"):
        data = data.collect()
    if hasattr(data, "get_columns"):
        return pd.DataFrame({column.name: column.to_list() for column in data.get_columns()})
    if hasattr(data, "to_pandas") and not hasattr(data, "to_list"):
        return data.to_pandas()
    if isinstance(data, np.ma.MaskedArray) and data.dtype.kind in "fiu":
        return data.astype(float).filled(np.nan)
    return data


def with_date_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Moves a column of dates to the index, unless that has dates."""
    if isinstance(frame.index, pd.MultiIndex) or frame.shape[1] < 2 or holds_dates(frame.index):
        return frame
    for k, (name, column) in enumerate(frame.items()):
        named = _core.is_date_name(str(name))
        numbers = pd.api.types.is_numeric_dtype(column)
        if (named and not numbers) or ((named or not numbers) and holds_dates(pd.Index(column))):
            return frame.iloc[:, np.arange(frame.shape[1]) != k].set_axis(pd.Index(column))
    return frame


def to_series(data: Any) -> "pd.Series[Any]":
    if isinstance(data, str | os.PathLike):
        raise TypeError("give numbers, not a file name; svpf.read(path) reads a file")
    name = getattr(data, "name", None)
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        data = with_date_index(data)
    if np.ndim(data) == 2 and np.shape(data)[1] == 1:
        data = data.iloc[:, 0] if isinstance(data, pd.DataFrame) else np.asarray(data)[:, 0]
    if np.ndim(data) > 1:
        raise ValueError(
            f"give one series, not shape {np.shape(data)}; svpf.filter_many takes several"
        )
    series: pd.Series[Any] = pd.Series(data if np.ndim(data) == 1 else [data], name=name)
    kind = pd.api.types.infer_dtype(series)
    if kind not in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
        raise TypeError(f"the series must hold numbers, and its values are '{kind}'")
    return series
