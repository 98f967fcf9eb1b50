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

class Interval:
    low: float
    high: float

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
    band: float
    times: list[str]
    events: list[str]
    steps: Frame
    smoothed: Frame
    draws: Frame
    term: Frame
    def html(self) -> str: ...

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
    mean_loss: float | None
    mean_shortfall: float | None
    shortfall_p: float | None

class Checks:
    returns: int
    uniformity_p: float
    clustering_p: float
    leverage_p: float

class Summary:
    backend: str
    observations: int
    log_likelihood: float
    log_likelihood_se: float | None
    periods_per_year: float
    last: Estimate
    backtests: list[Backtest]
    checks: Checks | None
    warnings: list[str]

class RunSummary:
    parameter_names: list[str]
    state_names: list[str]
    summary: Summary
    horizon_forecast: Forecast | None
    lines: list[tuple[str, str]]
    model: str
    options: Options
    horizon: int
    intervals: list[Interval]
    term: Frame

class Predictions:
    def __init__(self, model: str, log_preds: list[float], se: float | None, /) -> None: ...

class Rank:
    model: str
    score: float
    score_se: float | None
    lead: float
    ahead_since: str
    best_time: str
    best_gain: float

class Ranking:
    ranks: list[Rank]
    leads: Frame
    lines: list[tuple[str, str]]
    warnings: list[str]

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
    paths: Frame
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
    def take_rows(self) -> tuple[Frame, int, list[str], list[str]]: ...
    def summary(self, horizon: int, /) -> RunSummary: ...
    def smooth(self, y: _Numbers, times: list[str], /) -> Frame: ...
    def draws(self, count: int, /) -> Frame: ...
    def paths(self, periods: int, count: int, /) -> Frame: ...
    def tail(self, options: TailOptions, /) -> Tail: ...

def to_returns(
    values: _Numbers, times: list[str], prices: bool, demean: bool, /
) -> tuple[_Numbers, _Numbers, list[str]]: ...
def to_dates(labels: list[str], /) -> list[str]: ...
def read(path: str, options: InputOptions, /) -> tuple[str, list[str], _Numbers, list[str]]: ...
def fit(request: Request, y: _Numbers, times: list[str], options: FitOptions, /) -> Fit: ...
def tail(request: Request, options: TailOptions, /) -> Tail: ...
def simulate(request: Request, length: int, /) -> Simulation: ...
def volatility_names() -> list[str]: ...
def requests_for(models: list[str], request: Request, /) -> list[Request]: ...
def rank(predictions: list[Predictions], times: list[str], /) -> Ranking: ...
def check_filter(request: Request, /) -> None: ...
def check_tail(request: Request, options: TailOptions, /) -> None: ...
def write_file(path: str, content: bytes, checkpoint: bool, /) -> None: ...
def usable_gpus() -> list[tuple[int, str]]: ...
def best_backend() -> tuple[str, list[str]]: ...
def use_gpu(index: int, /) -> None: ...
