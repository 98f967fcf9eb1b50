from collections.abc import Callable
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Numbers = NDArray[np.float64]
_Fields = dict[str, Any]  # those of the command's JSON

# Their members have the names that users know, such as "sir-p".
BackendKind: type[Enum]
Algorithm: type[Enum]
Resampling: type[Enum]
StartMethod: type[Enum]
TailMethod: type[Enum]
SeriesKind: type[Enum]
DateOrder: type[Enum]
Decimal: type[Enum]
Duplicates: type[Enum]

class Prior:
    def __init__(self, a: float, b: float, /) -> None: ...

# `_request.py` sets the other members of these by their names.
class Hardware: ...
class InputOptions: ...

class RiskOptions:
    each_step: bool

class Options:
    particles: int
    seed: int
    fixed: dict[str, float]
    algorithm: Enum
    ess_threshold: float | None
    start: Enum
    casarin_marin_prior: bool
    events: list[str]
    risk: RiskOptions

class TailOptions:
    horizon: int
    loss: float
    method: Enum
    particles: int
    seed: int
    paths: int

class NewsCalendar:
    def __init__(self, dates: list[tuple[str, str]], /) -> None: ...

class Request:
    model: str
    options: Options
    hardware: Hardware
    input: InputOptions
    news: NewsCalendar
    def unmatched_events(self, names: list[str], /) -> list[str]: ...
    def choose_events(self, series: str, /) -> None: ...

class Frame:
    names: list[str]
    numbers: _Numbers
    def __init__(self, names: list[str], numbers: _Numbers, /) -> None: ...

class Report:
    title: str
    lines: list[tuple[str, str]]
    warnings: list[str]
    learned: list[str]
    states: list[str]
    factors: bool
    band: float
    times: list[str]
    steps: Frame
    smoothed: Frame
    draws: Frame
    term: Frame
    def set_events(self, names: list[str], /) -> None: ...
    def html(self) -> str: ...

class Predictions:
    def __init__(
        self, model: str, log_preds: list[float], se: float | None, log_evidence: float | None, /
    ) -> None: ...

class Rows: ...

class Doubts:
    texts: list[str]
    like_prices: bool

_Steps = tuple[Frame, int, list[str], list[str]]  # numbers, the event's place, times, events
_Series = tuple[str, list[str], _Numbers, list[str], _Numbers]  # as in binding/module.hpp
DIGEST_ROWS: int
ENGINE: str
SHARES_CUDA_RUNTIME: bool

class Worker: ...

class StoreLock:
    def __init__(self, folder: str, /) -> None: ...

class SeriesRun:
    constant: bool
    def rows(self) -> _Steps: ...
    def summary(self, horizon: int, log_percent: bool, doubts: Doubts, /) -> _Fields: ...
    def smooth(self) -> Frame: ...
    def past(self, count: int, /) -> Frame: ...
    def draws(self, count: int, /) -> Frame: ...
    def paths(self, periods: int, count: int, /) -> Frame: ...

class Digest:
    change: float
    def __init__(
        self,
        name: str,
        time: str,
        volatility: float,
        value_at_risk: float,
        shortfall: float,
        history: list[float],
        warnings: list[str],
        error: str,
        /,
    ) -> None: ...

class Filter:
    model: str
    options: Options
    taken: int
    typical_size: float
    started: bool
    @staticmethod
    def create(request: Request, /) -> Filter: ...
    @staticmethod
    def decode(checkpoint: bytes, request: Request, /) -> Filter: ...
    @staticmethod
    def read(path: str, request: Request, /) -> Filter: ...
    def encode(self) -> bytes: ...
    def update(self, rows: Rows, progress: Callable[..., object], /) -> None: ...
    def finish(self) -> None: ...
    def take_rows(self) -> _Steps: ...
    def summary(
        self, horizon: int, log_percent: bool, doubts: Doubts, future_inputs: list[float], /
    ) -> _Fields: ...
    def warnings(self) -> list[str]: ...
    def smooth(self, rows: Rows, /) -> Frame: ...
    def past(self, rows: Rows, count: int, /) -> Frame: ...
    def draws(self, count: int, /) -> Frame: ...
    def paths(self, periods: int, count: int, /) -> Frame: ...
    def tail(self, options: TailOptions, /) -> _Fields: ...

def to_returns(
    values: _Numbers,
    measures: _Numbers,
    times: list[str],
    prices: bool,
    demean: bool,
    simple: bool,
    input_names: list[str],
    inputs: _Numbers,
    /,
) -> tuple[Rows, _Numbers, Doubts]: ...
def to_dates(labels: list[str], name: str, /) -> tuple[list[str], str]: ...
def find_fields(names: list[str], realized: str, /) -> tuple[int, list[int]]: ...
def read_events(path: str, /) -> NewsCalendar: ...
def is_date_name(name: str, /) -> bool: ...
def describe_loss(loss: float, log_percent: bool, /) -> str: ...
def read(path: str, options: InputOptions, /) -> _Series: ...
def read_many(
    paths: list[str], options: InputOptions, columns: list[str], by: str, /
) -> tuple[list[tuple[str, _Series | str]], list[str]]: ...
def run_series(
    name: str, rows: Rows, request: Request, store: str, worker: Worker | None, /
) -> SeriesRun: ...
def on_workers(
    count: int,
    request: Request,
    work: Callable[[int, Worker], None],
    progress: Callable[[], object],
    /,
) -> list[str]: ...

class Holdings:
    @property
    def names(self) -> list[str]: ...

def holdings_of(amounts: list[tuple[str, float]], /) -> Holdings: ...
def holdings_in_file(path: str, value_column: str, series: list[str], /) -> Holdings: ...
def holdings_in_table(
    names: list[str], rows: list[list[str]], value_column: str, series: list[str], /
) -> Holdings: ...
def series_needed(
    names: list[str],
    holdings: Holdings,
    shock: list[tuple[str, float]],
    request: Request,
    horizon: int,
    stores: bool,
    /,
) -> list[str]: ...
def portfolio(
    series: list[tuple[str, Rows]],
    holdings: Holdings,
    shock: list[tuple[str, float]],
    request: Request,
    store: str,
    horizon: int,
    paths: int,
    covariance: bool,
    progress: Callable[[int], object],
    /,
) -> _Fields: ...
def statuses(digests: list[Digest], /) -> list[str]: ...
def book_page(title: str, digests: list[Digest], /) -> str: ...
def fit(request: Request, rows: Rows, profile: bool, recursive: bool, /) -> _Fields: ...
def tail(request: Request, options: TailOptions, /) -> _Fields: ...
def simulate(request: Request, length: int, inputs: list[list[float]], /) -> Frame: ...
def log_likelihoods(
    request: Request, rows: Rows, points: list[dict[str, float]], particles: int, /
) -> _Numbers: ...
def takes_inputs(request: Request, /) -> bool: ...
def input_names(request: Request, /) -> list[str]: ...
def gpu_architectures() -> list[int]: ...
def instruction_set() -> str: ...
def volatility_names(measured: bool, /) -> list[str]: ...
def requests_for(models: list[str], request: Request, /) -> list[Request]: ...
def rank(predictions: list[Predictions], times: list[str], /) -> _Fields: ...
def check_filter(request: Request, /) -> None: ...
def check_tail(request: Request, options: TailOptions, /) -> None: ...
def write_file(path: str, content: bytes, checkpoint: bool, /) -> None: ...
def usable_gpus(mixed: bool, /) -> list[tuple[int, str]]: ...
def best_backend() -> tuple[str, list[str]]: ...
def use_gpu(index: int, /) -> None: ...
