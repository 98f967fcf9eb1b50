"""The probability of a rare loss."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._authoring.toolchain import Kernels
from svpf._filter import Filter, feed
from svpf._messages import warn
from svpf._options import Backend, Fixed, Jitter, Model, Prior, Resampling, Start, with_help
from svpf._request import choice, count, options_in, real, to_request
from svpf._results import Displayed, MaybeNone, own_fields
from svpf._series import to_returns
from svpf._tables import to_frame

_WITHOUT_DATA = {"model", "fixed", "seed", "particles", "backend", "threads", "device"}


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
    paths: pd.DataFrame | MaybeNone
    """If asked for: the columns `path`, `step`, `y`, `x` and `cumulative`."""
    _log_percent: bool = field(default=False, kw_only=True, repr=False)

    def _lines(self) -> Iterator[tuple[str, str]]:
        low, high = self.confidence_interval
        loss = _core.describe_loss(self.loss, self._log_percent)
        yield "Event", f"{loss} within {self.horizon} periods"
        yield "Probability", f"{self.probability:.3e} (95% interval {low:.3e} to {high:.3e})"


@with_help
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
    simple_returns: bool = False,
    progress: bool | None = None,
    model: Model | None = None,
    fixed: Fixed | None = None,
    prior: Prior | None = None,
    seed: int | None = None,
    particles: int | None = None,
    warmup: int | None = None,
    backend: Backend | None = None,
    threads: int | None = None,
    device: int | None = None,
    algorithm: str | None = None,
    refresh: bool | None = None,
    resampling: Resampling | None = None,
    ess_threshold: float | None = None,
    bandwidth: float | None = None,
    jitter: Jitter | None = None,
    start: Start | None = None,
) -> Tail:
    """Estimate the chance that the cumulative return reaches `-loss` within `horizon` periods.

    Raises RuntimeError on extinction, when no path gets there. An option left at None is the
    filter's own, or else as for `svpf.filter`.

    Args:
        returns: A series to filter first, as for `svpf.filter`; or a `Filter`, which leaves only
            `particles` and `seed` to choose; or None, to start from the stationary law at `fixed`.
        horizon: The most periods that the loss may take.
        loss: In the units of the returns.
        method: How to split the paths.
        paths: How many of the paths that got there to give.
    """
    options = options_in(locals())
    event = _core.TailOptions()
    event.horizon = count("horizon", horizon, 1, 10_000)
    event.loss = real("loss", loss)
    event.method = choice("method", method, _core.TailMethod)
    event.paths = count("paths", paths, 0, 100_000)
    if (prices or demean or simple_returns) and (returns is None or isinstance(returns, Filter)):
        raise TypeError("`prices`, `demean` and `simple_returns` need a series")
    if isinstance(returns, Filter):
        warnings, found = _from_filter(returns, event, options)
    else:
        if returns is None and (others := sorted(options.keys() - _WITHOUT_DATA)):
            raise TypeError(f"`{others[0]}` needs a series")
        name, filters = str(getattr(returns, "name", None) or ""), returns is not None
        request = to_request(options, series=name, kernels=Kernels.SPLITTING, filters=filters)
        event.particles, event.seed = request.options.particles, request.options.seed
        _core.check_tail(request, event)
        if returns is None:
            warnings, found = [], _core.tail(request, event)
        else:
            data = to_returns(returns, prices, demean, simple_returns)
            request.options.risk.each_step = False
            core = _core.Filter.create(request)
            feed(core, data, progress)
            core.finish()
            warnings = data.warnings + core.summary(1, False, data.doubts, [])["warnings"]
            found = core.tail(event)
    found |= {
        "_log_percent": bool(prices or simple_returns),
        "horizon": event.horizon,
        "loss": event.loss,
        "confidence_interval": tuple(found["confidence_interval"]),
        "warnings": warnings + found["warnings"],
        "paths": to_frame(found["paths"]) if paths else None,
    }
    result = Tail(**own_fields(Tail, found))
    warn(result.warnings)
    return result


def _from_filter(
    online: Filter, event: _core.TailOptions, options: Mapping[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    if others := sorted(options.keys() - {"particles", "seed"}):
        raise TypeError(f"a Filter holds its own `{others[0]}`")
    given = to_request(options).options
    with online._lock:
        core = online._started()
        event.particles = (core.options if options.get("particles") is None else given).particles
        event.seed = (core.options if options.get("seed") is None else given).seed
        return core.summary(1, False, _core.Doubts(), [])["warnings"], core.tail(event)
