"""The dates of a user's values, whatever holds them. The library's parser reads them."""

import datetime
import zoneinfo
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from svpf import _core

_USUAL_ZONES = ("America/New_York", "America/Chicago", "Europe/London", "Europe/Berlin")


@dataclass(frozen=True)
class Dates:
    times: list[str] = field(default_factory=list)  # as the command writes them; none if undated
    doubts: list[str] = field(default_factory=list)


def dates_of(index: "pd.Index[Any]") -> Dates:
    """Raises ValueError unless they rise, and are of one series."""
    if isinstance(index, pd.MultiIndex):
        return _dates_in_levels(index)
    dates = _read(index)
    if dates.times:
        moments = pd.to_datetime(dates.times, format="ISO8601", utc=True)
        if (bad := np.flatnonzero(moments[1:] <= moments[:-1])).size:
            raise ValueError(
                f"the dates must rise, and {dates.times[bad[0] + 1]} follows "
                f"{dates.times[bad[0]]}; use sort_index(), and keep one row for each date"
            )
    return dates


def holds_dates(values: "pd.Index[Any]") -> bool:
    return bool(_read(values.dropna()[:1000]).times)


def date_level(index: pd.MultiIndex) -> int | None:
    return next((k for k in range(index.nlevels) if holds_dates(index.get_level_values(k))), None)


def stacks_series(index: pd.MultiIndex) -> "pd.Index[Any] | None":
    """The level that tells several series apart, if there is one."""
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    dated = date_level(index)
    for k, level in enumerate(levels):
        is_key = not _core.is_date_name(str(level.name)) and (
            level.inferred_type in ("string", "categorical")
            or (dated is not None and not levels[dated].is_unique)
        )
        if k != dated and is_key and level.nunique() > 1 and not _is_clock(level):
            return level
    return None


def _dates_in_levels(index: pd.MultiIndex) -> Dates:
    if (key := stacks_series(index)) is not None:
        raise ValueError(
            f"the index's level {key.name or ''} shows several series, such as {key.unique()[0]} "
            f"and {key.unique()[1]}; select one with xs(), or give them all to svpf.filter_many"
        )
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    dated = date_level(index)
    if dated is None:
        timely = any(_core.is_date_name(str(name)) for name in index.names)
        return Dates([], [_unread("none of its levels holds whole dates")] if timely else [])
    for clock in filter(_is_clock, levels):
        days = _read(levels[dated]).times
        return dates_of(pd.Index([f"{a[:10]} {b}" for a, b in zip(days, clock, strict=True)]))
    return dates_of(levels[dated])


def _is_clock(level: "pd.Index[Any]") -> bool:
    return bool(level[:100].astype(str).str.fullmatch(r"\d\d?:\d\d(:[\d.]+)?").all())


def _unread(cause: str) -> str:
    return (
        f"The index looks like time, but svpf cannot tell its dates: {cause}. The values are taken "
        "in their order, as if the oldest were first. Convert it with pd.to_datetime."
    )


def _read(index: "pd.Index[Any]") -> Dates:
    if isinstance(index, pd.RangeIndex) and not 18000101 <= index.start <= 21991231:
        return Dates()
    name = index.name if isinstance(index.name, str) else ""
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(list(index))
    if isinstance(index, pd.IntervalIndex):
        index = index.left
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    times, doubt = _core.to_dates(_labels(index.dropna()), name)
    if times and index.hasnans:
        raise ValueError("the index has a missing date; drop that row")
    return Dates(times, [_unread(doubt)] if doubt else [])


def _labels(index: "pd.Index[Any]") -> list[str]:
    if isinstance(index, pd.DatetimeIndex) and index.tz is None and index.is_normalized:
        return list(index.strftime("%Y-%m-%d"))
    labels = [_label(value) for value in index]
    if all(label.endswith(" 00:00:00") for label in labels):
        return [label.removesuffix(" 00:00:00") for label in labels]
    return labels


def _label(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        text = value.isoformat(sep=" ")
        # Before a zone had standard time, its offset had seconds.
        return text[:-3] if (value.utcoffset() or datetime.timedelta()).seconds % 60 else text
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def time_index(times: list[str]) -> "pd.Index[Any]":
    """Counts, dates, or else the text as it is. Local dates and times stay local."""
    if all(time.isdigit() for time in times):
        return pd.Index(times, dtype=np.int64, name="time")
    if not all(time[4:5] == "-" for time in times):
        return pd.Index(times, name="time")
    offsets = [time[-6:] if time[10:][-6:-5] in ("+", "-") else "" for time in times]
    local = [time.removesuffix(offset) for time, offset in zip(times, offsets, strict=True)]
    plain = pd.to_datetime(local, format="ISO8601").rename("time")
    if "" in offsets or (plain.is_normalized and set(offsets) != {"+00:00"}):
        return plain
    moments = pd.to_datetime(times, format="ISO8601", utc=len(set(offsets)) > 1).rename("time")
    return moments if len(set(offsets)) == 1 else _in_their_zone(moments, plain)


def _in_their_zone(moments: pd.DatetimeIndex, local: pd.DatetimeIndex) -> "pd.Index[Any]":
    """In a zone that has these offsets or, if none has, each with its own."""
    ends = [0, -1]
    for zone in [*_USUAL_ZONES, *sorted(zoneinfo.available_timezones())]:
        try:
            fits = moments[ends].tz_convert(zone).tz_localize(None).equals(local[ends])
        except (KeyError, ValueError):  # a zone that pandas does not have
            continue
        if fits and (moments.tz_convert(zone).tz_localize(None) == local).all():
            return moments.tz_convert(zone)
    offsets = local - moments.tz_localize(None)
    each = [
        time.tz_localize(datetime.timezone(offset))
        for time, offset in zip(local, offsets, strict=True)
    ]
    return pd.Index(each, dtype=object, name="time")
