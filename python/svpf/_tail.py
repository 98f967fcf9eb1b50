"""The probability of a rare loss."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._filter import Filter, feed
from svpf._messages import reworded_errors, warn
from svpf._options import CloudOptions, FitOptions, to_flags
from svpf._results import Displayed, Summary, fields_from
from svpf._series import parse_rows, to_returns


@dataclass(frozen=True, repr=False, eq=False)
class Tail(Displayed):
    """The probability of a loss, with its Monte Carlo error."""

    backend: str
    horizon: int
    loss: float
    probability: float
    standard_error: float
    confidence_interval: tuple[float, float]
    """At 95%."""
    warnings: list[str]
    paths: pd.DataFrame | None
    """If asked for: the columns `path`, `step`, `y`, `x` and `cumulative`."""

    def _lines(self) -> Iterator[tuple[str, str]]:
        low, high = self.confidence_interval
        yield "Event", f"a cumulative loss of {self.loss:g} or more within {self.horizon} periods"
        yield "Probability", f"{self.probability:.3e} (95% interval {low:.3e} to {high:.3e})"


def tail(
    returns: ArrayLike | Filter | None = None,
    *,
    horizon: int,
    loss: float,
    method: Literal[
        "fixed-effort", "fixed-performance", "fixed-splitting", "plain"
    ] = "fixed-effort",
    paths: int = 0,
    prices: bool = False,
    demean: bool = False,
    progress: bool | None = None,
    **options: Unpack[CloudOptions],
) -> Tail:
    """Estimate the chance that the cumulative return reaches `-loss` within `horizon` periods.

    Raises RuntimeError on extinction, when no path gets there.

    Args:
        returns: A series to filter first, as for `svpf.filter`; or a `Filter`, which leaves only
            `particles` and `seed` to choose; or None, to start from the stationary law at `fixed`.
        method: How to split the paths.
        paths: How many of the paths that got there to give.
    """
    event = [("--horizon", str(horizon)), ("--loss", str(loss)), ("--method", method)]
    if not 0 <= paths <= 100_000:
        raise ValueError(f"`paths` must be from 0 to 100000, not {paths}")
    if (prices or demean) and (returns is None or isinstance(returns, Filter)):
        raise TypeError("`prices` and `demean` need a series")
    warnings = []
    with reworded_errors():
        if returns is None:
            text, rows = _core.tail(to_flags(options, FitOptions) + event, paths)
        elif isinstance(returns, Filter):
            if others := sorted(options.keys() - {"particles", "seed"}):
                raise TypeError(f"a Filter holds its own `{others[0]}`")
            with returns._lock:
                core = returns._started()
                warnings = fields_from(core.summary(1)[0], Summary)["warnings"]
                text, rows = core.tail(to_flags(options, FitOptions) + event, paths)
        else:
            flags = to_flags(options, CloudOptions)
            _core.check_tail(flags + event)
            data = to_returns(returns, prices, demean)
            core = _core.Filter.create([*flags, ("--no-risk", "")])
            feed(core, data, progress)
            core.finish()
            warnings = fields_from(core.summary(1)[0], Summary, data.warnings)["warnings"]
            text, rows = core.tail(event, paths)
    fields = fields_from(text, Tail, warnings)
    fields["confidence_interval"] = tuple(fields["confidence_interval"])
    fields["paths"] = parse_rows(rows) if paths else None
    warn(fields["warnings"])
    return Tail(**fields)
