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
from svpf._options import ManyOptions, with_help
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
    """The `pnl` of today's holdings at each date, with `log_pred` and the forecast of the next."""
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

    def report(self, path: Path) -> None:
        """Write the command's page: the loss, who causes it, the back-test and the correlations."""
        _core.write_file(os.fspath(path), self._page.encode(), False)

    def _lines(self) -> Iterable[tuple[str, str]]:
        return self._text


@with_help
def portfolio(
    frame: "pd.DataFrame | pd.Series[Any] | Mapping[Any, Any]",
    holdings: "Mapping[Any, float] | pd.Series[Any] | pd.DataFrame | Path",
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
    **options: Unpack[ManyOptions],
) -> Portfolio:
    """Give the risk of a book, who causes it, and its back-test.

    Args:
        frame: The series, as for `svpf.filter_many`. Returns must be 100 log returns, as those of
            `svpf.read` are, unless `simple_returns` is set.
        holdings: The money in each series, negative if it is short; or a table or a file of that,
            such as a broker exports.
        store: A folder in which the filters are kept, for tomorrow and for other holdings.
        by: The column, or the level of the index, that names the series of a long table.
        model: As for `svpf.filter`, but the default is "sv2".
        horizon: Also give the risk over this many periods.
        paths: How many joint scenarios to simulate, up to `horizon`.
        value_column: The column of `holdings` that is the money, where that is in doubt.
    """
    # The filter of the book's own return learns, whatever is fixed for its series.
    kernels = Kernels.LEARNING | Kernels.SMALL_FILTERS | Kernels.FUTURES
    given = {**options, "model": options.get("model") or "sv2"}
    request = to_request(given, many=True, kernels=kernels)
    columns = {str(name): column for name, column in to_columns(frame, by)}
    amounts = _amounts(holdings, value_column or "", list(columns))
    horizon = count("horizon", horizon, 1, 1000)
    paths = count("paths", paths, 0, _MOST_NUMBERS // (horizon * max(len(amounts.names), 1)))
    series, doubts = [], []
    for name in _core.series_needed(list(columns), amounts, request, horizon, store is not None):
        try:
            data = to_returns(columns[name], prices, demean, simple_returns, realized)
        except (TypeError, ValueError) as error:
            if any(name.lower() == held.lower() for held in amounts.names):
                raise type(error)(f"{name}: {error}") from None
        else:
            series.append((name, data.rows))
            doubts += [doubt for doubt in data.warnings if doubt.startswith("The index")]
    folder = "" if store is None else os.path.abspath(store)
    with progress_bar(100, "%", progress) as report:
        found = _core.portfolio(series, amounts, request, folder, horizon, paths, report)
    names = pd.Index(found["holdings"].keys(), name="series")
    steps = pd.MultiIndex.from_product(
        [range(1, paths + 1), range(1, horizon + 1)], names=["path", "step"]
    )
    found |= {
        "contributions": pd.Series(list(found["contributions"].values()), names),
        "table": to_frame(found["table"]).set_axis(names),
        "correlation": pd.DataFrame(found["correlation"], names, names),
        "steps": to_frame(found["steps"]).set_axis(time_index(found["times"])),
        "paths": pd.DataFrame(found["paths"].reshape(-1, len(names)), steps, names)
        if paths
        else None,
        "warnings": doubts[:1] + found["warnings"],
    }
    result = Portfolio(**own_fields(Portfolio, found))
    warn(result.warnings[:20])
    return result


def _amounts(holdings: Any, value_column: str, series: list[str]) -> _core.Holdings:
    if isinstance(holdings, str | os.PathLike):
        os.stat(holdings)  # for Python's own FileNotFoundError
        return _core.holdings_in_file(os.fspath(holdings), value_column, series)
    holdings = as_pandas(holdings)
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
    return _core.holdings_of(amounts)


def _cell(value: Any) -> str:
    return "" if pd.isna(value) is True else str(value).strip()
