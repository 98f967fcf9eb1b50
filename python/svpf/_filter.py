"""Filtering one series: all at once, or as it arrives."""

import os
import threading
from collections.abc import Mapping
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._messages import progress_bar, warn
from svpf._options import FilterOptions, HardwareOptions
from svpf._request import to_request
from svpf._results import Result, Summary, summary_fields
from svpf._series import Path, Returns, time_index, to_returns

# A rise this many times the usual size of a return is more likely a price.
_PRICE_SIZE = 30


def filter(
    returns: ArrayLike,
    *,
    prices: bool = False,
    demean: bool = False,
    horizon: int = 1,
    smooth: bool = False,
    progress: bool | None = None,
    **options: Unpack[FilterOptions],
) -> Result:
    """Follow the volatility of a series, and learn the model's parameters.

    Args:
        returns: An array or a Series, oldest first, in any units. NaN marks a missing value.
        prices: The values are prices, to become 100 log returns.
        demean: Take the mean off the returns.
        horizon: Also forecast the sum of this many returns.
        smooth: Also estimate the volatility at each time given all the data.
        progress: Show a progress bar. The default does so on a terminal or in a notebook.
        options: The command's, such as `model="sv-t"`, `fixed={"phi": 0.97}` and `particles`.
    """
    request = to_request(options, FilterOptions)
    check_horizon(horizon)
    data = to_returns(returns, prices, demean)
    core = _core.Filter.create(request)
    feed(core, data, progress)
    core.finish()
    result = conclude(core, data, take_steps(core), horizon, smooth)
    warn(result.warnings)
    return result


class Filter:
    """A filter that takes returns as they arrive. It has the options of `svpf.filter`.

    The results do not depend on how the returns are split between calls, or on saving, loading and
    pickling in between. Threads may share one; they take turns.
    """

    def __init__(self, **options: Unpack[FilterOptions]) -> None:
        self._adopt(_core.Filter.create(to_request(options, FilterOptions)), options)

    def _adopt(self, core: _core.Filter, options: Mapping[str, Any]) -> None:
        self._core = core
        self._hardware = {name: options.get(name) for name in HardwareOptions.__annotations__}
        self._lock = threading.Lock()

    def update(self, y: ArrayLike, *, progress: bool | None = None) -> pd.DataFrame:
        """Take one return or several, and give their rows, by date or else by count from 1.

        When learning, the warm-up's rows all come at its end. After Ctrl-C the filter is whole:
        `count` says how far it got, and the next call gives those rows too.
        """
        data = to_returns(y)
        with self._lock:
            _require_later(data, self._core.last_date)
            doubts = _prices_among(data, self._core.typical_size)
            feed(self._core, data, progress)
            steps = take_steps(self._core)
        warn(doubts)
        return steps.set_axis(time_index(list(steps.index)))

    @property
    def count(self) -> int:
        """The returns taken so far, missing ones included."""
        with self._lock:
            return self._core.taken

    def summary(self, horizon: int = 1) -> Summary:
        """The estimates and forecasts now. Inside the warm-up they are provisional."""
        check_horizon(horizon)
        with self._lock:
            summary = Summary(**summary_fields(self._started(), horizon))
        warn(summary.warnings)
        return summary

    def _started(self) -> _core.Filter:
        """This filter or, inside the warm-up, a copy that has ended it early."""
        if self._core.started:
            return self._core
        if self._core.taken == 0:
            raise ValueError("the filter has had no returns yet; call `update` first")
        copy = _core.Filter.decode(self._core.encode(), _hardware(self._hardware))
        copy.finish()
        return copy

    def save(self, path: Path) -> None:
        """Write a checkpoint that the command can resume. An earlier one is replaced atomically."""
        with self._lock:
            _core.write_file(os.fspath(path), self._core.encode(), True)

    @classmethod
    def load(cls, path: Path, **hardware: Unpack[HardwareOptions]) -> Self:
        """Read a checkpoint, the command's too, onto any back end. It holds the other options."""
        place = _hardware(hardware)
        os.stat(path)  # for Python's own FileNotFoundError
        loaded = cls.__new__(cls)
        loaded._adopt(_core.Filter.read(os.fspath(path), place), hardware)
        return loaded

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            return {"checkpoint": self._core.encode(), "hardware": self._hardware}

    def __setstate__(self, state: dict[str, Any]) -> None:
        hardware = state["hardware"]
        if isinstance(hardware, list):  # Pickles with a version 1 checkpoint hold flags.
            hardware = {flag.removeprefix("--"): text for flag, text in hardware}
        self._adopt(_core.Filter.decode(state["checkpoint"], _hardware(hardware)), hardware)

    def __repr__(self) -> str:
        return f"<svpf.Filter after {self.count} returns>"


def _hardware(options: Mapping[str, Any]) -> _core.Hardware:
    return to_request(options, HardwareOptions).hardware


def check_horizon(horizon: int) -> None:
    if horizon not in range(1, 1001):
        raise ValueError(f"`horizon` must be a whole number from 1 to 1000, not {horizon}")


def feed(core: _core.Filter, data: Returns, progress: bool | None, first: int = 0) -> None:
    with progress_bar(len(data.y) - first, "step", progress) as report:
        core.update(data.y[first:], data.times[first:], report)


def take_steps(core: _core.Filter) -> pd.DataFrame:
    """The rows since the last call, indexed by the library's times."""
    columns, times, numbers, events = core.take_rows()
    steps = pd.DataFrame(numbers.reshape(-1, len(columns)), pd.Index(times, dtype=str), columns)
    return steps.assign(event=pd.array(events, dtype=str)).rename_axis("time")


def conclude(
    core: _core.Filter, data: Returns, steps: pd.DataFrame, horizon: int, smooth: bool
) -> Result:
    smoothed = None
    if smooth:
        columns, numbers = core.smooth(data.y, data.times)
        smoothed = pd.DataFrame(numbers.reshape(-1, len(columns)), data.index, columns)
    fields = summary_fields(core, horizon, data.warnings)
    return Result(**fields, steps=steps.set_axis(data.index), smoothed=smoothed)


def _prices_among(data: Returns, typical: float) -> list[str]:
    if any("look like prices" in doubt for doubt in data.warnings):
        return ["The values look like prices, and `update` takes returns."]
    sizes = np.abs(data.y[np.isfinite(data.y) & (data.y != 0)])
    typical = typical or (float(np.median(sizes)) if len(sizes) >= 5 else 0)
    large = data.y[data.y > _PRICE_SIZE * typical]
    if not typical or not large.size:
        return []
    return [
        f"The value {large[0]:g} is {large[0] / typical:.0f} times the usual size of a return. "
        "It looks like a price, and `update` takes returns."
    ]


def _require_later(data: Returns, last_time: str) -> None:
    """Keeps a day from being filtered twice."""
    if data.times and last_time:
        both = time_index([last_time, data.times[0]])
        if isinstance(both, pd.DatetimeIndex) and both[1] <= both[0]:
            raise ValueError(
                f"the filter has reached {last_time}, and these returns begin at {data.times[0]}; "
                "give only later ones"
            )
