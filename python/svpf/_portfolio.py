"""The risk of a book of holdings, in money."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Unpack

import pandas as pd

from svpf import _core
from svpf._authoring.toolchain import Kernels
from svpf._dates import time_index
from svpf._frames import as_pandas, to_columns
from svpf._messages import progress_bar, warn
from svpf._options import Model, PortfolioOptions, with_help
from svpf._request import count, real, to_request
from svpf._results import Displayed, MaybeNone, own_fields
from svpf._series import Path, to_returns
from svpf._tables import to_frame

_MOST_NUMBERS = 200_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Portfolio(Displayed):
    """A book's risk. Losses are positive, and in money."""

    forecast: dict[str, Any]
    """The next period's `var_99` and `es_99`: those in `copula`, times a `calibration`."""
    horizon_forecast: dict[str, Any] | MaybeNone
    contributions: "pd.Series[float]"
    """Each holding's part of `es_99`."""
    table: pd.DataFrame
    """Each holding's value, its contributions and its risk alone."""
    correlation: pd.DataFrame
    steps: pd.DataFrame
    """The `pnl` of the holdings at each date, with `log_pred` and the forecast of the next."""
    log_likelihood: float
    backtests: list[dict[str, float]]
    traffic_light: dict[str, Any] | MaybeNone
    approximation: float
    paths: pd.DataFrame | MaybeNone
    """If asked for: each series' returns, by path and step."""
    warnings: list[str]
    _text: list[tuple[str, str]] = field(repr=False)
    _page: str = field(repr=False)
    value_column: str | MaybeNone = None
    """The column that was read from a table or a file of holdings."""
    time: Any = None
    """The last date, as in the index of `steps`."""
    holding_dates: int = 0
    """How many dates of holdings `steps` follows; 0 if it takes today's throughout."""
    change: dict[str, Any] | MaybeNone = None
    """Why `var_99` differs from the row before: `trades`, `volatility` and `correlation`."""
    shock: dict[str, Any] | MaybeNone = None
    """If asked for: the holdings' `returns`, the `pnl`, and the `forecast` of the period after."""
    covariance: pd.DataFrame | MaybeNone = None
    """If asked for: each date's forecast for the next returns, like pandas' rolling `cov`."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An earlier release stored no `time`."""
        times = state["steps"].index
        self.__dict__.update({"time": times[-1] if len(times) else None} | state)

    def report(self, path: Path) -> None:
        """Write the command's page: the loss, why it changed, who causes it and the back-test."""
        _core.write_file(os.fspath(path), self._page.encode(), False)

    def _lines(self) -> Iterable[tuple[str, str]]:
        return self._text


@with_help
def portfolio(
    frame: "pd.DataFrame | pd.Series[Any] | Mapping[Any, Any]",
    holdings: "Mapping[Any, float] | pd.Series[Any] | pd.DataFrame | Path | None" = None,
    *,
    store: Path | None = None,
    by: str | None = None,
    prices: bool = False,
    demean: bool = False,
    simple_returns: bool = False,
    realized: str | None = None,
    horizon: int = 1,
    paths: int = 0,
    progress: bool | None = None,
    value_column: str | None = None,
    shock: Mapping[Any, float] | None = None,
    covariance: bool = False,
    model: Model = "sv2",
    **options: Unpack[PortfolioOptions],
) -> Portfolio:
    """Give the risk of a book, who causes it, and its back-test.

    Args:
        frame: The series, as for `svpf.filter_many`. Returns must be 100 log returns, as those of
            `svpf.read` are, unless `simple_returns` is set.
        holdings: The money in each series, negative if it is short; or a table or a file of that,
            such as a broker exports. With dates, each lists the whole book at that close.
        store: A folder in which the filters are kept, for tomorrow and for other holdings.
        by: The column, or the level of the index, that names the series of a long table.
        horizon: Also give the risk over this many periods.
        paths: How many joint scenarios to simulate, up to `horizon`.
        value_column: The column of `holdings` that is the money, where that is in doubt.
        shock: What if these prices move by so many percent next, like {"SPY": -7}.
        covariance: Also give each date's covariance matrix. That needs no `holdings`.
    """
    if holdings is None and (not covariance or shock is not None or paths or horizon != 1):
        raise TypeError("give `holdings`; only `covariance=True` needs none")
    if not isinstance(shock, Mapping | pd.Series | None):
        raise TypeError("give `shock` in percent, like {'SPY': -7}")
    moves = [(str(k), real("shock", v)) for k, v in ({} if shock is None else shock).items()]
    given = {**options, "model": model or "sv2"}
    request = to_request(given, many=True, kernels=Kernels.FUTURES)
    columns = {str(name): column for name, column in to_columns(frame, by)}
    amounts = _amounts(holdings, value_column or "", list(columns))
    horizon = count("horizon", horizon, 1, 1000)
    paths = count("paths", paths, 0, _MOST_NUMBERS // (horizon * max(len(amounts.names), 1)))
    series, doubts = [], []
    named = {name.lower() for name in [*(amounts.names or columns), *dict(moves)]}
    stores = store is not None
    for name in _core.series_needed(list(columns), amounts, moves, request, horizon, stores):
        try:
            data = to_returns(columns[name], prices, demean, simple_returns, realized)
        except (TypeError, ValueError) as error:
            if name.lower() in named:
                raise type(error)(f"{name}: {error}") from None
        else:
            series.append((name, data.rows))
            doubts += [doubt for doubt in data.warnings if doubt.startswith("The index")]
    folder = "" if store is None else os.path.abspath(store)
    with progress_bar(100, "%", progress) as report:
        found = _core.portfolio(
            series, amounts, moves, request, folder, horizon, paths, bool(covariance), report
        )
    names = pd.Index(found["holdings"].keys(), name="series")
    steps = pd.MultiIndex.from_product(
        [range(1, paths + 1), range(1, horizon + 1)], names=["path", "step"]
    )
    times = time_index(found["times"])
    pairs = pd.MultiIndex.from_product([time_index(found["covariance_times"]), names])
    found |= {
        "time": times[-1] if len(times) else None,
        "covariance": pd.DataFrame(
            found["covariance"].reshape(-1, len(names)), pairs, names, copy=False
        )
        if covariance
        else None,
        "contributions": pd.Series(list(found["contributions"].values()), names),
        "table": to_frame(found["table"]).set_axis(names),
        "correlation": pd.DataFrame(found["correlation"], names, names),
        "steps": to_frame(found["steps"]).set_axis(times),
        "paths": pd.DataFrame(found["paths"].reshape(-1, len(names)), steps, names)
        if paths
        else None,
        "warnings": doubts[:1] + found["warnings"],
    }
    result = Portfolio(**own_fields(Portfolio, found))
    warn(result.warnings[:20])
    return result


def _amounts(holdings: Any, value_column: str, series: list[str]) -> _core.Holdings:
    if holdings is None:
        return _core.holdings_of([])
    if isinstance(holdings, str | os.PathLike):
        os.stat(holdings)  # for Python's own FileNotFoundError
        return _core.holdings_in_file(os.fspath(holdings), value_column, series)
    holdings = as_pandas(holdings)
    if isinstance(holdings, pd.Series) and holdings.index.nlevels > 1:
        holdings = holdings.to_frame("value")
    if isinstance(holdings, pd.DataFrame):
        if any(holdings.index.names) or not pd.api.types.is_integer_dtype(holdings.index):
            holdings = holdings.reset_index(allow_duplicates=True)
        rows = [[_cell(value) for value in row] for row in holdings.itertuples(index=False)]
        return _core.holdings_in_table([*map(str, holdings)], rows, value_column, series)
    if not isinstance(holdings, Mapping | pd.Series):
        raise TypeError(
            "give `holdings` like {'AAPL': 40_000}, or the columns `series` and `value`"
        )
    if value_column:
        raise ValueError("`value_column` needs `holdings` to be a table or a file")
    amounts = [(str(name), real("holdings", value)) for name, value in holdings.items()]
    if not amounts:
        raise ValueError("a portfolio takes from 1 to 1000 holdings, not 0")
    return _core.holdings_of(amounts)


def _cell(value: Any) -> str:
    return "" if pd.isna(value) is True else str(value).strip()
