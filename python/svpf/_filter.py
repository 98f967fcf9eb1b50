"""Filtering one series: all at once, or as it arrives."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._authoring.cache import Source
from svpf._authoring.model import prepared
from svpf._authoring.toolchain import Kernels
from svpf._dates import time_index
from svpf._inputs import inputs_for, rows_of
from svpf._messages import progress_bar, warn
from svpf._modules import loadable
from svpf._options import Backend, FilterOptions, Model, with_help
from svpf._request import count, options_in, to_request
from svpf._results import Result, Summary, summary_fields
from svpf._series import Path, Returns, to_returns
from svpf._tables import to_frame

_HARDWARE = ("backend", "threads", "device")
# A rise this many times the usual size of a return is more likely a price.
_PRICE_SIZE = 30
# A Filter keeps its latest rows for the charts of its summary, and joins them now and then.
_ROWS_KEPT = 100_000
_PIECES = 250
_MOST_PATH_STEPS = 20_000_000
# What a Filter may be asked for later. One from a checkpoint may have any options.
_LATER = Kernels.FUTURES | Kernels.SPLITTING
_ANY_FILTER = Kernels.ALL & ~Kernels.MARKS


@dataclass
class Wanted:
    """What to work out at the end of a run. It is checked before the run begins."""

    horizon: int
    draws: int
    paths: int
    smooth: bool = False
    smoothed_paths: int = 0
    future_inputs: list[list[float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.horizon not in range(1, 1001):
            raise ValueError(f"`horizon` must be a whole number from 1 to 1000, not {self.horizon}")
        self.horizon = int(self.horizon)
        self.draws = count("draws", self.draws, 0, 10_000_000)
        self.paths = count("paths", self.paths, 0, 100_000)
        self.smoothed_paths = count("smoothed_paths", self.smoothed_paths, 0, 100_000)
        if self.paths * self.horizon > _MOST_PATH_STEPS:
            raise ValueError(
                f"`paths` times `horizon` may be {_MOST_PATH_STEPS:,} at most, to fit in memory; "
                "the command's --paths writes any number to a file"
            )

    def check_future(self) -> None:
        """For a model with inputs."""
        if self.paths:
            raise ValueError("`paths` needs a model without inputs")
        if len(self.future_inputs) != self.horizon and (self.future_inputs or self.horizon > 1):
            raise ValueError(
                f"this model takes inputs, so a `horizon` of {self.horizon} needs as many rows "
                f"of `future_inputs`, not {len(self.future_inputs)}"
            )

    def request(
        self, options: Mapping[str, Any], many: bool = False, series: str = ""
    ) -> _core.Request:
        return to_request({**options, "model": self.module(options)}, many, series)

    def module(self, options: Mapping[str, Any]) -> str:
        """The name or the path of their model, which has the kernels for all this."""
        to_request({**options, "model": None}, many=True)  # A bad option is named before any wait.
        kernels = Kernels.FUTURES if self.horizon > 1 or self.paths else Kernels.NONE
        kernels |= Kernels.SMALL_FILTERS if self.smooth else Kernels.NONE
        return loadable(options, kernels, True, self.smooth or self.smoothed_paths > 0)

    def past(
        self, draw: Callable[[int], _core.Frame], index: "pd.Index[Any]"
    ) -> pd.DataFrame | None:
        """The table `smoothed_paths`, if it is wanted."""
        if not self.smoothed_paths:
            return None
        table = to_frame(draw(self.smoothed_paths))
        table.insert(
            1, "time", index[np.tile(np.arange(len(index)), self.smoothed_paths)].to_flat_index()
        )
        return table

    def fields(
        self, core: _core.Filter | _core.SeriesRun, data: Returns | None = None
    ) -> dict[str, Any]:
        """Those of a `Summary`."""
        doubts = data.doubts if data else _core.Doubts()
        log_percent = bool(data and data.log_percent)
        if isinstance(core, _core.Filter):
            coming = [each for row in self.future_inputs for each in row]
            found = core.summary(self.horizon, log_percent, doubts, coming)
        else:
            found = core.summary(self.horizon, log_percent, doubts)
        return summary_fields(found, data.warnings if data else []) | {
            "draws": to_frame(core.draws(self.draws)).rename_axis("draw") if self.draws else None,
            "paths": to_frame(core.paths(self.horizon, self.paths)) if self.paths else None,
        }


@with_help
def filter(
    returns: ArrayLike,
    *,
    prices: bool = False,
    demean: bool = False,
    simple_returns: bool = False,
    realized: str | None = None,
    inputs: ArrayLike | None = None,
    future_inputs: ArrayLike | None = None,
    horizon: int = 1,
    draws: int = 4000,
    paths: int = 0,
    smooth: bool = False,
    smoothed_paths: int = 0,
    progress: bool | None = None,
    **options: Unpack[FilterOptions],
) -> Result:
    """Follow the volatility of a series, and learn the model's parameters.

    Args:
        returns: An array or a Series, oldest first, in any units. NaN marks a missing value.
            For "sv2x", a DataFrame that also has the high and the low, or a `measure`.
    """
    model = prepared(options.get("model") or "sv")
    coming = rows_of(model, future_inputs, "future_inputs")
    wanted = Wanted(horizon, draws, paths, smooth, smoothed_paths, coming)
    data = to_returns(returns, prices, demean, simple_returns, realized, inputs_for(model, inputs))
    if inputs is not None and isinstance(model, Source) and model.inputs:
        wanted.check_future()
    request = wanted.request({**options, "model": model}, series=data.name)
    result = run(request, data, wanted, progress)
    warn(result.warnings)
    return result


class Filter:
    """A filter that takes returns as they arrive. It has the options of `svpf.filter`.

    The results do not depend on how the returns are split between calls, or on saving, loading and
    pickling in between. Threads may share one; they take turns.
    """

    @with_help
    def __init__(self, **options: Unpack[FilterOptions]) -> None:
        """Make a filter that has seen no returns."""
        given = {**options, "model": prepared(options.get("model") or "sv")}
        self._adopt(_core.Filter.create(to_request(given, kernels=_LATER)), given)

    def _adopt(self, core: _core.Filter, options: Mapping[str, Any]) -> None:
        """Any model among the options is `prepared`."""
        self._core = core
        self._hardware = {name: options.get(name) for name in _HARDWARE}
        model: str | Source = options.get("model") or ""
        is_own = isinstance(model, Source) or os.path.isabs(model)
        self._model = model if is_own else None  # A checkpoint names a built-in one.
        self._lock = threading.Lock()
        self._history: list[pd.DataFrame] = []

    def update(
        self, y: ArrayLike, *, inputs: ArrayLike | None = None, progress: bool | None = None
    ) -> pd.DataFrame:
        """Take one return or several, and give their rows, by date or else by count from 1.

        When learning, the warm-up's rows all come at its end. After Ctrl-C the filter is whole:
        `count` says how far it got, and the next call gives those rows too.
        """
        data = to_returns(y, inputs=inputs_for(self._model, inputs) if self._model else inputs)
        with self._lock:
            doubts = _prices_among(data, self._core.typical_size)
            feed(self._core, data, progress)
            steps = take_steps(self._core)
            self._remember(steps)
        warn(doubts)
        return steps.set_axis(time_index(list(steps.index)))

    def _remember(self, steps: pd.DataFrame) -> None:
        self._history += [steps] if len(steps) else []
        if len(self._history) > _PIECES:
            self._history = [pd.concat(self._history).iloc[-_ROWS_KEPT:]]

    @property
    def count(self) -> int:
        """The returns taken so far, missing ones included."""
        with self._lock:
            return self._core.taken

    @with_help
    def summary(
        self,
        horizon: int = 1,
        *,
        draws: int = 4000,
        paths: int = 0,
        future_inputs: ArrayLike | None = None,
    ) -> Summary:
        """The estimates and forecasts now. Inside the warm-up they are provisional."""
        coming = rows_of(self._model or "sv", future_inputs, "future_inputs")
        wanted = Wanted(horizon, draws, paths, future_inputs=coming)
        with self._lock:
            core = self._started()
            rows = self._history if core is self._core else [take_steps(core)]
            steps = pd.concat(rows) if rows else None
            fields = wanted.fields(core)
            fields["_steps"] = steps
            summary = Summary(**fields)
        warn(summary.warnings)
        return summary

    def _started(self) -> _core.Filter:
        """This filter or, inside the warm-up, a copy that has ended it early."""
        if self._core.started:
            return self._core
        if self._core.taken == 0:
            raise ValueError("the filter has had no returns yet; call `update` first")
        copy = _core.Filter.decode(self._core.encode(), to_request(self._options(), kernels=_LATER))
        copy.finish()
        return copy

    def _options(self) -> dict[str, Any]:
        """Those that a checkpoint lacks, and those that choose a compiled model's kernels."""
        own = self._core.options
        return self._hardware | {
            "model": self._model,
            "fixed": dict(own.fixed),
            "algorithm": own.algorithm.name,
            "ess_threshold": own.ess_threshold,
            "start": own.start.name,
        }

    def save(self, path: Path) -> None:
        """Write a checkpoint that the command can resume. An earlier one is replaced atomically."""
        with self._lock:
            _core.write_file(os.fspath(path), self._core.encode(), True)

    @classmethod
    @with_help
    def load(
        cls,
        path: Path,
        *,
        backend: Backend = "auto",
        threads: int | None = None,
        device: int | None = None,
        model: Model | None = None,
    ) -> Self:
        """Read a checkpoint, the command's too, onto any back end. It holds the other options.

        Args:
            model: Its model, unless that is built in.
        """
        options = options_in(locals()) | ({} if model is None else {"model": prepared(model)})
        os.stat(path)  # for Python's own FileNotFoundError
        request = to_request(options, kernels=_ANY_FILTER, past=True)
        core = _core.Filter.read(os.fspath(path), request)
        if model is not None and request.model != core.model:
            raise ValueError(f"the checkpoint is of model '{core.model}', not '{request.model}'")
        loaded = cls.__new__(cls)
        loaded._adopt(core, options)
        return loaded

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            state = {"checkpoint": self._core.encode(), "hardware": self._hardware}
            return state | {"history": list(self._history), "options": self._options()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        hardware = state["hardware"]
        if isinstance(hardware, list):  # Pickles with a version 1 checkpoint hold flags.
            hardware = {flag.removeprefix("--"): text for flag, text in hardware}
        options = state.get("options") or hardware | {"model": state.get("model")}
        request = to_request(options, kernels=_LATER)
        self._adopt(_core.Filter.decode(state["checkpoint"], request), options)
        self._history = state.get("history", [])

    def __repr__(self) -> str:
        return f"<svpf.Filter after {self.count} returns>"


def run(request: _core.Request, data: Returns, wanted: Wanted, progress: bool | None) -> Result:
    core = _core.Filter.create(request)
    try:
        feed(core, data, progress)
        core.finish()
        return conclude(core, data, take_steps(core), wanted)
    except (RuntimeError, ValueError) as error:
        for warning in dict.fromkeys(data.warnings + core.warnings()):  # They may name the cause.
            error.add_note(f"Warning: {warning}")
        raise


def feed(core: _core.Filter, data: Returns, progress: bool | None) -> None:
    with progress_bar(len(data.y), "step", progress) as report:
        core.update(data.rows, report)


def take_steps(core: _core.Filter) -> pd.DataFrame:
    """The rows since the last call, indexed by the library's times."""
    return to_steps(*core.take_rows())


def to_steps(
    numbers: _core.Frame, event_at: int, times: list[str], events: list[str]
) -> pd.DataFrame:
    steps = to_frame(numbers).set_axis(pd.Index(times, dtype=str, name="time"))
    steps.insert(event_at, "event", pd.Series(events, steps.index, str))
    return steps


def conclude(core: _core.Filter, data: Returns, steps: pd.DataFrame, wanted: Wanted) -> Result:
    smoothed = None
    if wanted.smooth:
        smoothed = to_frame(core.smooth(data.rows)).set_axis(data.index)
    fields = wanted.fields(core, data)
    fields["smoothed_paths"] = wanted.past(lambda count: core.past(data.rows, count), data.index)
    return Result(**fields, steps=steps.set_axis(data.index), smoothed=smoothed, _name=data.name)


def _prices_among(data: Returns, typical: float) -> list[str]:
    if data.doubts.like_prices:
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
