"""Reading files as the command does."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import pandas as pd

from svpf import _core
from svpf._dates import time_index
from svpf._frames import joined
from svpf._messages import warn
from svpf._options import Date
from svpf._request import to_request
from svpf._series import Path


@contextmanager
def as_text(path: Path, sheet: str | int = 0) -> Iterator[str]:
    """The name of the file or, for Parquet and Excel, of a CSV copy that pandas has made."""
    if not os.path.isfile(path):
        os.stat(path)  # for Python's own FileNotFoundError
        yield os.path.abspath(path)
        return
    with open(path, "rb") as file:
        start = file.read(4)
    is_zip = start == b"PK\x03\x04" and not os.fspath(path).lower().endswith(".zip")
    if start != b"PAR1" and start != b"\xd0\xcf\x11\xe0" and not is_zip:
        yield os.path.abspath(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = os.path.join(folder, os.path.basename(path))
        if start == b"PAR1":
            table = pd.read_parquet(path)
            table.to_csv(copy, index=not isinstance(table.index, pd.RangeIndex))
        else:
            cells = pd.read_excel(
                path, sheet_name=sheet, header=None, dtype=object, keep_default_na=False
            )
            cells.map(_without_midnight).to_csv(copy, index=False, header=False)
        yield copy


def _without_midnight(cell: Any) -> Any:
    return cell if pd.isna(cell) else str(cell).removesuffix(" 00:00:00")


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
    simple_returns: bool = False,
    sheet: str | int = 0,
    columns: Sequence[str] | Literal["all"] | None = None,
    by: str | None = None,
    measures: bool = False,
    realized: str | None = None,
) -> "pd.Series[float] | Any":
    """Read a file of prices or returns as the command does, and give its returns, oldest first.

    Prices become 100 log returns. What is left at None is worked out from the file. Where that is
    ambiguous, ValueError names the option that settles it. Parquet and Excel need pandas' engines
    for them, such as pyarrow and openpyxl.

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
        simple_returns: The values are simple returns r, to become 100 log(1 + r).
        sheet: Of a workbook: its name, or its number from 0.
        columns: The names of several series, or "all", to have as a DataFrame. The path may
            then be a folder, with a file for each.
        by: The column that names the series of a long table, to have them likewise.
        measures: For "sv2x", give a DataFrame of the returns and their `measure`, from the high and
            the low. Several series then come as a dictionary of those.
        realized: The same, from the column of a realized variance.
    """
    own = ("own", "path", "sheet", "columns", "by")
    request = to_request({name: value for name, value in locals().items() if name not in own})
    measured = bool(measures or realized)
    with as_text(path, sheet) as text:
        if columns is None and by is None:
            one = _core.read(text, request.input)
            warn(one[3])
            return _dated(one[0], one, measured)
        names = (
            [] if columns in (None, "all") else [columns] if isinstance(columns, str) else columns
        )
        found, warnings = _core.read_many([text], request.input, list(names or []), by or "")
    series = {}
    for name, each in found:
        if isinstance(each, str):
            warnings.append(f"{name} was left out: {each}")
        else:
            series[name] = _dated(name, each, measured)
            warnings += [f"{name}: {warning}" for warning in each[3]]
    if not series:
        raise ValueError(warnings[-1])
    warn(warnings)
    return series if measured else joined(series)


def _dated(name: str, found: "_core._Series", measured: bool) -> Any:
    _, times, y, _, measure = found
    index = time_index(times) if times[0] else pd.RangeIndex(1, len(y) + 1, name="time")
    if measured:
        return pd.DataFrame({name: y, "measure": measure}, index)
    return pd.Series(y, index=index, name=name)
