"""From any library's table or array to pandas', with its dates as the index."""

import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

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
        return np.ma.filled(data.astype(float), np.nan)
    return data


def with_date_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Moves a column of dates to the index, unless that has dates."""
    if isinstance(frame.index, pd.MultiIndex) or frame.shape[1] < 2 or holds_dates(frame.index):
        return frame
    for k, (name, column) in enumerate(frame.items()):
        named = _core.is_date_name(str(name))
        numbers = pd.api.types.is_numeric_dtype(column)
        if (named and not numbers) or ((named or not numbers) and holds_dates(pd.Index(column))):
            rest: pd.DataFrame = frame.iloc[:, np.arange(frame.shape[1]) != k]
            return rest.set_axis(pd.Index(column))
    return frame


def split_measure(data: Any, realized: str | None) -> tuple[Any, NDArray[np.float64]]:
    """A series, and any measure of its volatility that stands beside it."""
    frame = as_pandas(data)
    if not isinstance(frame, pd.DataFrame) or (frame := with_date_index(frame)).shape[1] < 2:
        if realized:
            raise ValueError(f"`realized` needs a DataFrame with the column {realized!r}")
        return data, np.empty(0)
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    if len(names) == 2 and "measure" in names:
        return frame.drop(columns="measure"), frame["measure"].to_numpy(np.float64, copy=True)
    try:
        values, others = _core.find_fields(names, realized or "")
    except ValueError:
        if realized:
            raise
        others = []
    if not others:
        return frame, np.empty(0)
    first, last = (frame.iloc[:, k].to_numpy(np.float64) for k in (others[0], others[-1]))
    with np.errstate(all="ignore"):
        measure = np.sign(first) * np.sqrt(abs(first)) if realized else np.log(first / last)
    return frame.iloc[:, values], np.where(np.isfinite(measure), measure, np.nan)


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


Columns = list[tuple[Hashable, "pd.Series[Any] | pd.DataFrame"]]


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


def _wide_columns(frame: pd.DataFrame) -> Columns:
    """If one of two levels of names has a high and a low, the other names the series."""
    for level in range(2 if frame.columns.nlevels == 2 else 0):
        if {"high", "low"} <= {str(name).lower() for name in frame.columns.unique(level)}:
            names = frame.columns.unique(1 - level)
            return [(name, frame.xs(name, axis=1, level=1 - level)) for name in names]
    return [(name, _own_rows(column, frame.attrs.get(_MISSING))) for name, column in frame.items()]


_MISSING = "svpf_missing"


def joined(series: "Mapping[str, pd.Series[float]]") -> pd.DataFrame:
    """A wide table, which remembers the NaNs that are missing returns and not absent rows."""
    frame = pd.concat(series, axis=1, sort=True)
    if isinstance(frame.index, pd.DatetimeIndex) and frame.isna().any(axis=None):
        frame.attrs[_MISSING] = {
            name: [time.isoformat() for time in each.index[each.isna()]]
            for name, each in series.items()
        }
    return frame


def _own_rows(column: "pd.Series[Any]", missing: Any) -> "pd.Series[Any]":
    """Without the rows that a join has added for other series."""
    index = column.index
    if not isinstance(index, pd.DatetimeIndex) or column.isna().all() or column.notna().all():
        return column
    if missing is not None and column.name in missing:
        listed = pd.to_datetime(missing[column.name], utc=index.tz is not None)
        return column[column.notna() | index.isin(listed)]
    times_of_day = index.hour * 60 + index.minute  # as for daily series of two time zones
    return column[times_of_day.isin(times_of_day[column.notna()])]


def _long_columns(frame: pd.DataFrame, by: str | None) -> Columns:
    """Or those of a wide table, if no level of its index tells series apart."""
    index = frame.index
    if by is not None and by not in index.names:
        raise ValueError(f"`by`: there is no column or level {by!r}")
    if not isinstance(index, pd.MultiIndex) or (by is None and stacks_series(index) is None):
        return _wide_columns(frame)
    key = index.names.index(by) if by is not None else 1 if date_level(index) == 0 else 0
    groups = frame.groupby(level=key, sort=False, observed=True, dropna=False)
    return [(name, values.droplevel(key)) for name, values in groups]
