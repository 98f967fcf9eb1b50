"""From any library's table or array to pandas', with its dates as the index."""

import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from svpf import _core
from svpf._dates import date_level, holds_dates, stacks_series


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


Columns = list[tuple[Hashable, "pd.Series[Any]"]]


def to_columns(data: Any, by: str | None = None) -> Columns:
    """The series of a wide table, of a long one or of a dictionary, each with its name."""
    if isinstance(data, Mapping):
        return list(data.items())
    frame = as_pandas(data)
    if isinstance(frame, pd.Series) and isinstance(frame.index, pd.MultiIndex):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"give a DataFrame, not {type(data).__name__}")
    frame = with_date_index(frame)
    if by is not None and by in frame:
        frame = frame.set_index(by, append=True)
    columns = _long_columns(frame, by)
    if (repeated := pd.Index([str(name) for name, _ in columns]).duplicated()).any():
        raise ValueError(f"two columns are named {columns[int(repeated.argmax())][0]}; rename one")
    return columns


def _long_columns(frame: pd.DataFrame, by: str | None) -> Columns:
    """Or those of a wide table, if no level of its index tells series apart."""
    index = frame.index
    if by is not None and by not in index.names:
        raise ValueError(f"`by`: there is no column or level {by!r}")
    if not isinstance(index, pd.MultiIndex) or (by is None and stacks_series(index) is None):
        return list(frame.items())
    if frame.shape[1] != 1:
        raise ValueError(f"a long table needs one column of values, not {list(frame.columns)}")
    key = index.names.index(by) if by is not None else 1 if date_level(index) == 0 else 0
    groups = frame.iloc[:, 0].groupby(level=key, sort=False, observed=True, dropna=False)
    return [(name, values.droplevel(key)) for name, values in groups]
