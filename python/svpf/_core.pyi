from collections.abc import Callable
from enum import Enum

import numpy as np
from numpy.typing import NDArray

_Numbers = NDArray[np.float64]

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

class Hardware:
    backend: Enum
    threads: int
    device: int | None

class RiskOptions:
    each_step: bool
    levels: list[float]
    band: float
    periods_per_year: float

class Options:
    particles: int
    seed: int
    algorithm: Enum
    resampling: Enum
    ess_threshold: float | None
    bandwidth: float | None
    jitter_intercept: bool
    fixed: dict[str, float]
    priors: dict[str, Prior]
    casarin_marin_prior: bool
    warmup: int
    start: Enum
    refresh: bool
    risk: RiskOptions
    seasonal: bool

class InputOptions:
    column: str
    kind: Enum | None
    demean: bool
    since: str
    until: str
    encoding: str
    separator: str | None
    decimal: Enum | None
    date_order: Enum | None
    missing: list[str]
    duplicates: Enum | None
    sort: bool
    where: dict[str, str]
    drop_stale: bool
    skip: list[str]

class FitOptions:
    fixed: dict[str, float]
    profile: bool
    recursive: bool
    particles: int
    seed: int

class TailOptions:
    horizon: int
    loss: float
    method: Enum
    particles: int
    seed: int
    paths: int

class Request:
    model: str
    options: Options
    hardware: Hardware
    input: InputOptions

class MeanSd:
    mean: float
    sd: float

class TailRisk:
    name: str
    value_at_risk: float
    expected_shortfall: float

class Forecast:
    variance: float
    tails: list[TailRisk]

class Risk:
    volatility: float
    volatility_low: float
    volatility_high: float
    next: Forecast

class Estimate:
    states: list[MeanSd]
    parameters: list[MeanSd]
    risk: Risk | None

class Backtest:
    level: float
    forecasts: int
    breaches: int
    expected: float
    kupiec_p: float
    independence_p: float
    christoffersen_p: float

class Summary:
    backend: str
    observations: int
    log_likelihood: float
    log_likelihood_se: float | None
    periods_per_year: float
    last: Estimate
    backtests: list[Backtest]
    warnings: list[str]

class RunSummary:
    parameter_names: list[str]
    state_names: list[str]
    summary: Summary
    horizon_forecast: Forecast | None
    lines: list[tuple[str, str]]

class FitValue:
    name: str
    estimate: float
    se: float
    profile: list[tuple[float, float]]

class Fit:
    backend: str
    parameters: list[FitValue]
    observations: int
    log_likelihood: float
    aic: float
    bic: float
    converged: bool
    on_boundary: bool
    path: list[list[float]]
    warnings: list[str]

class Simulation:
    x: _Numbers
    y: _Numbers

class Tail:
    backend: str
    probability: float
    standard_error: float
    low: float
    high: float
    paths: list[Simulation]
    warnings: list[str]

class Filter:
    options: Options
    taken: int
    last_date: str
    typical_size: float
    started: bool
    @staticmethod
    def create(request: Request, /) -> Filter: ...
    @staticmethod
    def decode(checkpoint: bytes, hardware: Hardware, /) -> Filter: ...
    @staticmethod
    def read(path: str, hardware: Hardware, /) -> Filter: ...
    def encode(self) -> bytes: ...
    def update(
        self, y: _Numbers, times: list[str], progress: Callable[[int], object], /
    ) -> None: ...
    def suits(self, request: Request, /) -> bool: ...
    def finish(self) -> None: ...
    def take_rows(self) -> tuple[list[str], list[str], _Numbers, list[str]]: ...
    def summary(self, horizon: int, /) -> RunSummary: ...
    def smooth(self, y: _Numbers, times: list[str], /) -> tuple[list[str], _Numbers]: ...
    def tail(self, options: TailOptions, /) -> Tail: ...

def to_returns(
    values: _Numbers, times: list[str], prices: bool, demean: bool, /
) -> tuple[_Numbers, _Numbers, list[str]]: ...
def to_dates(labels: list[str], /) -> list[str]: ...
def read(path: str, options: InputOptions, /) -> tuple[str, list[str], _Numbers, list[str]]: ...
def fit(request: Request, y: _Numbers, times: list[str], options: FitOptions, /) -> Fit: ...
def tail(request: Request, options: TailOptions, /) -> Tail: ...
def simulate(request: Request, length: int, /) -> Simulation: ...
def check_filter(request: Request, /) -> None: ...
def check_tail(request: Request, options: TailOptions, /) -> None: ...
def write_file(path: str, content: bytes, checkpoint: bool, /) -> None: ...
def usable_gpus() -> list[tuple[int, str]]: ...
def best_backend() -> tuple[str, list[str]]: ...
def use_gpu(index: int, /) -> None: ...
