"""Filtering many series, on an executor of the user's."""

import pathlib
from collections.abc import Callable, Generator, Hashable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, Unpack

import pandas as pd

from svpf import _core
from svpf._filter import Wanted, run
from svpf._gpus import best_backend, use_own_gpu
from svpf._messages import progress_bar, warn
from svpf._options import FilterOptions, with_help
from svpf._request import to_request
from svpf._results import Result
from svpf._series import Path, to_returns
from svpf._store import run_stored


class DaskClient(Protocol):
    def get_executor(self, **options: Any) -> Executor: ...


@dataclass(frozen=True, repr=False, eq=False)
class Batch:
    """Each column's result, or the exception that stopped it, in the columns' order."""

    results: dict[Hashable, Result]
    errors: dict[Hashable, Exception]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each series: its latest estimates and forecast, or its error."""
        rows = [_row(result) for result in self.results.values()]
        rows += [{"error": str(error)} for error in self.errors.values()]
        return pd.DataFrame(rows, index=[*self.results, *self.errors])

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table.to_html(max_rows=60)


def _row(result: Result) -> dict[str, Any]:
    row = {"observations": result.observations, "log_likelihood": result.log_likelihood}
    for name, value in result.parameters.items():
        row |= {f"{name}_mean": value["mean"], f"{name}_sd": value["sd"]}
    if result.volatility and result.forecast:
        row |= {"volatility": result.volatility["mean"], **result.forecast}
    return row | {"warnings": len(result.warnings)}


@dataclass(frozen=True)
class Job:
    """All that a worker needs besides a column."""

    options: dict[str, Any]
    prices: bool
    demean: bool
    wanted: Wanted
    folder: pathlib.Path | None

    def run(self, name: str, column: "pd.Series[Any]") -> Result:
        request = to_request(self.options)
        data = to_returns(column, self.prices, self.demean)
        if self.folder:
            return run_stored(self.folder, name, request, data, self.wanted)
        return run(request, data, self.wanted, progress=False)

    def run_on_worker(self, name: str, column: "pd.Series[Any]") -> Result:
        if (device := self.options.get("device")) is not None:
            _core.use_gpu(int(device))
        elif self.options.get("backend") == "cuda":
            use_own_gpu()
        return self.run(name, column)


@with_help
def filter_many(
    frame: pd.DataFrame,
    executor: Executor | DaskClient | None = None,
    *,
    checkpoints: Path | None = None,
    prices: bool = False,
    demean: bool = False,
    simple_returns: bool = False,
    horizon: int = 1,
    draws: int = 4000,
    paths: int = 0,
    smooth: bool = False,
    progress: bool | None = None,
    **options: Unpack[FilterOptions],
) -> Batch:
    """Filter each column as `svpf.filter` would. A column that fails does not stop the others.

    Args:
        frame: One series in each column.
        executor: Any from `concurrent.futures`, or a Dask client. None runs them here, in turn.
            On an executor, `threads` defaults to 1.
        checkpoints: A folder that every worker can reach. A later call with the same folder and
            options filters only the returns that are new.
    """
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"give a DataFrame, not {type(frame).__name__}")
    if (repeated := pd.Index(map(str, frame.columns)).duplicated()).any():
        raise ValueError(f"two columns are named {frame.columns[repeated][0]}; rename one")
    wanted = Wanted(horizon, draws, paths, smooth)
    _core.check_filter(to_request(given))
    folder = None if checkpoints is None else pathlib.Path(checkpoints).absolute()
    if folder:
        folder.mkdir(parents=True, exist_ok=True)

    if executor is not None:
        if not isinstance(executor, Executor):
            executor = executor.get_executor(pure=False)
        given.setdefault("threads", 1)
        # One back end for all, so that no result depends on which worker took it.
        if given.get("backend") in (None, "auto") and given.get("device") is None:
            given["backend"], warnings = executor.submit(best_backend).result()
            warn(warnings)
    job = Job(given, prices, demean, wanted, folder)

    results: dict[Hashable, Result] = {}
    errors: dict[Hashable, Exception] = {}
    with (
        progress_bar(frame.shape[1], "series", progress) as report,
        closing(_outcomes(job, frame, executor)) as outcomes,
    ):
        for done, (name, outcome) in enumerate(outcomes, 1):
            try:
                results[name] = outcome()
            except Exception as error:
                errors[name] = error.with_traceback(None)  # whose frames would keep the cloud
            report(done)
    batch = Batch(
        {name: results[name] for name in frame if name in results},
        {name: errors[name] for name in frame if name in errors},
    )
    warn(_advice(batch))
    return batch


def _outcomes(
    job: Job, frame: pd.DataFrame, executor: Executor | None
) -> Generator[tuple[Hashable, Callable[[], Result]], None, None]:
    """Each column's name, and a function that gives its result. Closing cancels the rest."""
    if executor is None:
        for name, column in frame.items():
            yield name, partial(job.run, str(name), column)
        return
    names = {}
    try:
        for name, column in frame.items():
            names[executor.submit(job.run_on_worker, str(name), column)] = name
        for future in as_completed(names):
            yield names[future], future.result
    finally:
        for future in names:
            future.cancel()


def _advice(batch: Batch) -> Iterator[str]:
    if batch.errors:
        name, error = next(iter(batch.errors.items()))
        yield f"{len(batch.errors)} series failed; see `errors`. The first is {name}: {error}"
    if warned := [name for name, result in batch.results.items() if result.warnings]:
        first = batch.results[warned[0]].warnings[0]
        yield f"{len(warned)} series have `warnings`. The first is {warned[0]}: {first}"
