"""Where returns come from: a user's array, a file or a model."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from svpf import _core
from svpf._messages import warn
from svpf._options import Date, with_help
from svpf._request import options_in, to_request

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Returns:
    y: NDArray[np.float64]
    index: "pd.Index[Any]"
    times: list[str]  # as the command writes them; none unless the index holds dates
    warnings: list[str]
    rows: _core.Rows  # the values and their dates, as the library keeps them
    name: str


def to_returns(data: ArrayLike, prices: bool = False, demean: bool = False) -> Returns:
    series = _to_series(data)
    values = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    index = series.index
    times = _iso_times(index)
    if (bad := np.flatnonzero(np.isinf(values) | (prices & (values <= 0)))).size:
        where = times[bad[0]] if times else f"index {index[bad[0]]}"
        need = "a price must be positive and finite" if prices else "a return must be finite"
        raise ValueError(f"the value at {where} is {values[bad[0]]}, and {need}; NaN skips it")
    rows, y, doubts = _core.to_returns(values, times, bool(prices), bool(demean))
    if not times and _looks_like_time(index):
        doubts.append(
            "The index looks like time, but svpf cannot tell its dates. The values are taken in "
            "their order, as if the oldest were first. Convert it with pd.to_datetime."
        )
    if prices:  # A missing price is skipped, and the first has no return.
        kept = np.flatnonzero(~np.isnan(values))[1:]
        index = index[kept]
        times = [times[t] for t in kept] if times else []
    return Returns(y, index, times, doubts, rows, "" if series.name is None else str(series.name))


def _looks_like_time(index: "pd.Index[Any]") -> bool:
    return index.inferred_type == "string" and bool((index.str.count(r"\d") >= 4).all())


def _to_series(data: Any) -> "pd.Series[Any]":
    if isinstance(data, str | os.PathLike):
        raise TypeError("give numbers, not a file name; svpf.read(path) reads a file")
    if np.ndim(data) == 2 and np.shape(data)[1] == 1:
        data = data.iloc[:, 0] if isinstance(data, pd.DataFrame) else np.asarray(data)[:, 0]
    if np.ndim(data) > 1:
        raise ValueError(
            f"give one series, not shape {np.shape(data)}; svpf.filter_many takes several"
        )
    series: pd.Series[Any] = pd.Series(data if np.ndim(data) == 1 else [data])
    kind = pd.api.types.infer_dtype(series)
    if kind not in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
        raise TypeError(f"the series must hold numbers, and its values are '{kind}'")
    return series


def _may_be_dates(index: "pd.Index[Any]") -> bool:
    if index.inferred_type == "integer":
        return len(index) > 0 and 18000101 <= index.min() <= index.max() <= 21991231
    return index.inferred_type == "string"


def _iso_times(index: "pd.Index[Any]") -> list[str]:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif _may_be_dates(index) and (times := _core.to_dates(list(map(str, index)))):
        index = time_index(times)  # as read_csv leaves dates that it was not told to parse
    if index.inferred_type not in ("datetime64", "datetime", "date"):
        return []
    dates = pd.DatetimeIndex(index)
    if dates.hasnans:
        raise ValueError("the index has a missing date; drop that row")
    if (bad := np.flatnonzero(dates[1:] <= dates[:-1])).size:
        raise ValueError(
            f"the dates must rise, and {dates[bad[0] + 1]} follows {dates[bad[0]]}; "
            "use sort_index(), and keep one row for each date"
        )
    if dates.tz is None and dates.is_normalized:
        return list(dates.strftime("%Y-%m-%d"))
    return [date.isoformat(sep=" ") for date in dates]


def time_index(times: list[str]) -> "pd.Index[Any]":
    """Counts, dates, or else the text as it is. Dates of several offsets become UTC."""
    if all(time.isdigit() for time in times):
        return pd.Index(times, dtype=np.int64, name="time")
    if not all(time[4:5] == "-" for time in times):
        return pd.Index(times, name="time")
    offsets = {time[-6:] if time[10:][-6:-5] in ("+", "-") else "" for time in times}
    return pd.to_datetime(times, format="ISO8601", utc=len(offsets) > 1).rename("time")


def read(
    path: Path,
    *,
    column: str | int | None = None,
    prices: bool | None = None,
    demean: bool = False,
    since: Date | None = None,
    until: Date | None = None,
    where: Mapping[str, str | int] | None = None,
    skip: Date | int | Sequence[Date | int] = (),
    drop_stale: bool = False,
    missing: str | Sequence[str] = (),
    duplicates: Literal["first", "last"] | None = None,
    sort: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
) -> "pd.Series[float]":
    """Read a file of prices or returns as the command does, and give its returns, oldest first.

    Prices become 100 log returns. What is left at None is worked out from the file. Where that is
    ambiguous, ValueError names the option that settles it.

    Args:
        column: Its name, or its number from 1.
        prices: Whether the values are prices or, if False, returns.
        demean: Take the mean off the returns.
        since: The first row to read.
        until: The last row to read.
        where: Keep the rows whose columns hold these values, like {"ticker": "AAA"}.
        skip: Treat the returns of these dates as missing.
        drop_stale: Leave out rows that only repeat the price before.
        missing: Cells that mean a missing value, besides the usual ones.
        duplicates: Which row of a repeated date to keep.
        sort: Accept dates in any order.
        encoding: For example "windows-1251".
        separator: One character, or "comma", "semicolon", "tab" or "space".
        decimal: The decimal mark.
        date_order: The order of day, month and year.
    """
    request = to_request({name: value for name, value in locals().items() if name != "path"})
    os.stat(path)  # for Python's own FileNotFoundError
    name, times, y, warnings = _core.read(os.path.abspath(path), request.input)
    warn(warnings)
    index = time_index(times) if times[0] else pd.RangeIndex(1, len(y) + 1, name="time")
    return pd.Series(y, index=index, name=name)


@with_help
def simulate(
    length: int = 1000,
    *,
    model: str = "sv",
    fixed: Mapping[str, float] | None = None,
    seed: int = 1,
) -> pd.DataFrame:
    """Draw returns `y` and their log-variance `x` from a model.

    Parameters that `fixed` leaves out are mu 0, phi 0.97, sigma 0.15, nu 8 and rho -0.5.
    """
    request = to_request(options_in(locals()))
    if not 1 <= length <= 100_000_000:
        raise ValueError(f"length must be from 1 to 100000000, not {length}")
    y, x = _core.simulate(request, length)
    return pd.DataFrame({"y": y, "x": x}, index=pd.RangeIndex(1, length + 1, name="time"))
