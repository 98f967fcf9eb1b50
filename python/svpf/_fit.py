"""Maximum likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypedDict, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._messages import reworded_errors, warn
from svpf._options import FitOptions, to_flags
from svpf._results import Displayed, fields_from
from svpf._series import parse_rows, to_returns


class Estimate(TypedDict):
    estimate: float
    se: float


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Displayed):
    """A maximum of the likelihood. A fixed parameter has a standard error of 0."""

    backend: str
    observations: int
    parameters: dict[str, Estimate]
    log_likelihood: float
    aic: float
    bic: float
    converged: bool
    on_boundary: bool
    warnings: list[str]
    profile: pd.DataFrame | None
    """If asked for: the columns `parameter`, `value` and `log_likelihood`."""
    steps: pd.DataFrame | None
    """Of a recursive fit: the estimates after each return."""

    def _lines(self) -> Iterator[tuple[str, str]]:
        yield "Fit", f"{self.observations:,} returns, on {self.backend}"
        for name, value in self.parameters.items():
            error = f"se {value['se']:.4f}" if value["se"] > 0 else "fixed"
            yield name, f"{value['estimate']:.4f} ({error})"
        yield "Log-likelihood", f"{self.log_likelihood:.2f}; AIC {self.aic:.2f}, BIC {self.bic:.2f}"


def fit(
    returns: ArrayLike,
    *,
    prices: bool = False,
    demean: bool = False,
    profile: bool = False,
    recursive: bool = False,
    **options: Unpack[FitOptions],
) -> Fit:
    """Estimate the parameters by maximum likelihood. The series is as for `svpf.filter`.

    Args:
        profile: Also give each parameter's profile likelihood.
        recursive: Follow the tangent filter's score, one return at a time.
    """
    flags = to_flags(options, FitOptions)
    data = to_returns(returns, prices, demean)
    with reworded_errors():
        text, profile_rows, path_rows = _core.fit(
            data.y, data.times, flags, bool(profile), bool(recursive)
        )
    fields = fields_from(text, Fit, data.warnings)
    if profile:
        fields["profile"] = parse_rows(profile_rows)
    if recursive:
        fields["steps"] = parse_rows(path_rows).drop(columns="time").set_axis(data.index)
    warn(fields["warnings"])
    return Fit(**fields)
