"""Filtering many series, on the library's workers or on an executor of the user's."""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import Executor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Protocol, Unpack

import pandas as pd

from svpf import _core
from svpf._authoring.model import prepared
from svpf._batch import Batch
from svpf._dates import time_index
from svpf._filter import Wanted, to_steps
from svpf._frames import Columns, to_columns
from svpf._gpus import best_backend, use_own_gpu
from svpf._inputs import inputs_for
from svpf._messages import progress_bar, warn
from svpf._options import ManyOptions, with_help
from svpf._request import to_request
from svpf._results import Result
from svpf._series import Path, to_returns
from svpf._tables import to_frame

Outcomes = dict[int, Result | Exception]


class DaskClient(Protocol):
    def get_executor(self, **options: Any) -> Executor: ...


@dataclass(frozen=True)
class Job:
    """All that a worker needs besides a column."""

    options: dict[str, Any]
    reading: tuple[bool, bool, bool, str | None, Any]  # as `to_returns` takes them
    wanted: Wanted
    folder: str

    def run(self, name: str, column: Any, worker: _core.Worker | None) -> Result:
        data = to_returns(column, *self.reading)
        run = _core.run_series(
            name, data.rows, self.wanted.request(self.options, many=True), self.folder, worker
        )
        steps = to_steps(*run.rows())
        # The input may be a window of the history, and the result covers all of that.
        index = data.index if len(data.y) == len(steps) else time_index(list(steps.index))
        wanted = Wanted(self.wanted.horizon, 0, 0) if run.constant else self.wanted
        fields = wanted.fields(run, None if run.constant else data)
        smoothed = to_frame(run.smooth()).set_axis(index) if wanted.smooth else None
        fields["smoothed_paths"] = wanted.past(run.past, index)
        return Result(**fields, steps=steps.set_axis(index), smoothed=smoothed, _name=name)

    def run_on_executor(self, name: str, column: Any) -> Result:
        if (device := self.options.get("device")) is not None:
            _core.use_gpu(int(device))
        elif self.options.get("backend") == "cuda":
            use_own_gpu(bool(self.options.get("mixed_gpus")))
        return self.run(name, column, None)


@with_help
def filter_many(
    frame: "pd.DataFrame | pd.Series[Any] | Mapping[Any, pd.Series[Any]]",
    executor: Executor | DaskClient | None = None,
    *,
    checkpoints: Path | None = None,
    store: Path | None = None,
    by: str | None = None,
    prices: bool = False,
    demean: bool = False,
    simple_returns: bool = False,
    realized: str | None = None,
    inputs: pd.DataFrame | None = None,
    horizon: int = 1,
    draws: int = 4000,
    paths: int = 0,
    smooth: bool = False,
    smoothed_paths: int = 0,
    progress: bool | None = None,
    **options: Unpack[ManyOptions],
) -> Batch:
    """Filter each series as `svpf.filter` would, with a seed of its own.

    A series that fails does not stop the others.

    Args:
        frame: One series in each column, a long table, or a dictionary of series.
        executor: Any from `concurrent.futures`, or a Dask client. None runs them here, on every
            core or every GPU. On an executor, `threads` defaults to 1.
        store: A folder that every worker can reach. A later call with the same folder and
            options filters only the returns that are new.
        checkpoints: Another name for `store`.
        by: The column, or the level of the index, that names the series of a long table.
    """
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    given["model"] = prepared(given.get("model", "sv"))
    inputs = inputs_for(given["model"], inputs)
    columns = to_columns(frame, by)
    wanted = Wanted(horizon, draws, paths, smooth, smoothed_paths)
    if executor is None:
        request = wanted.request(given, many=True)
    else:  # The workers compile for their own hardware.
        request = to_request(given, many=True, filters=False)
    _core.check_filter(request)
    warn(request.unmatched_events([str(name) for name, _ in columns]))
    if store is not None and checkpoints is not None:
        raise TypeError("give `store` or `checkpoints`, which is another name for it")
    place = checkpoints if store is None else store
    folder = "" if place is None else os.path.abspath(place)
    job = Job(given, (prices, demean, simple_returns, realized, inputs), wanted, folder)
    with _locked(folder), progress_bar(len(columns), "series", progress) as report:
        if executor is None:
            outcomes = _run_here(job, columns, report)
        elif isinstance(executor, Executor):
            outcomes = _run_on(executor, job, columns, report)
        else:
            outcomes = _run_on(executor.get_executor(pure=False), job, columns, report)
    results: dict[Hashable, Result] = {}
    errors: dict[Hashable, Exception] = {}
    for k, (name, _) in enumerate(columns):
        if isinstance(outcome := outcomes[k], Exception):
            errors[name] = outcome.with_traceback(None)
        else:
            results[name] = outcome
    batch = Batch(results, errors)
    warn(_advice(batch))
    return batch


@contextmanager
def _locked(folder: str) -> Iterator[None]:
    lock = _core.StoreLock(folder) if folder else None
    try:
        yield
    finally:
        del lock  # A traceback must not keep it.


def _run_here(job: Job, columns: Columns, report: Callable[[int], object]) -> Outcomes:
    outcomes: Outcomes = {}

    def work(k: int, worker: _core.Worker) -> None:
        try:
            outcomes[k] = job.run(str(columns[k][0]), columns[k][1], worker)
        except Exception as error:
            outcomes[k] = error.with_traceback(None)  # whose frames would keep the cloud

    request = job.wanted.request(job.options, many=True)
    warn(_core.on_workers(len(columns), request, work, lambda: report(len(outcomes))))
    report(len(outcomes))
    return outcomes


def _run_on(
    executor: Executor, job: Job, columns: Columns, report: Callable[[int], object]
) -> Outcomes:
    options = {"threads": 1} | job.options
    # One back end for all, so that no result depends on which worker took it.
    if job.options.get("backend") in (None, "auto") and job.options.get("device") is None:
        backend, warnings = executor.submit(best_backend, bool(options.get("mixed_gpus"))).result()
        job = replace(job, options=options | {"backend": backend})
        warn(warnings)
    else:
        job = replace(job, options=options)
    outcomes: Outcomes = {}
    places = {}
    try:
        for k, (name, column) in enumerate(columns):
            places[executor.submit(job.run_on_executor, str(name), column)] = k
        for future in as_completed(places):
            try:
                outcomes[places[future]] = future.result()
            except Exception as error:
                outcomes[places[future]] = error.with_traceback(None)
            report(len(outcomes))
    finally:
        for future in places:
            future.cancel()
    return outcomes


def _advice(batch: Batch) -> Iterator[str]:
    if batch.errors:
        name, error = next(iter(batch.errors.items()))
        yield f"{len(batch.errors)} series failed; see `errors`. The first is {name}: {error}"
    if warned := [name for name, result in batch.results.items() if result.warnings]:
        first = batch.results[warned[0]].warnings[0]
        yield f"{len(warned)} series have `warnings`. The first is {warned[0]}: {first}"
