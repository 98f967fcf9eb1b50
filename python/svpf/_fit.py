"""Maximum likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypedDict

import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._authoring.model import prepared
from svpf._authoring.toolchain import Kernels
from svpf._inputs import inputs_for
from svpf._messages import warn
from svpf._options import Backend, Fixed, Model, with_help
from svpf._request import options_in, to_request
from svpf._results import Displayed, MaybeNone, own_fields
from svpf._series import to_returns

_PROFILE_COLUMNS = ["parameter", "value", "log_likelihood"]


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
    profile: pd.DataFrame | MaybeNone
    """If asked for: the columns `parameter`, `value` and `log_likelihood`."""
    steps: pd.DataFrame | MaybeNone
    """Of a recursive fit: the estimates after each return."""

    @property
    def estimates(self) -> dict[str, float]:
        """Each parameter's, as `fixed` takes them."""
        return {name: value["estimate"] for name, value in self.parameters.items()}

    def _lines(self) -> Iterator[tuple[str, str]]:
        yield "Fit", f"{self.observations:,} returns, on {self.backend}"
        for name, value in self.parameters.items():
            error = f"se {value['se']:.4f}" if value["se"] > 0 else "fixed"
            yield name, f"{value['estimate']:.4f} ({error})"
        yield "Log-likelihood", f"{self.log_likelihood:.2f}; AIC {self.aic:.2f}, BIC {self.bic:.2f}"


@with_help
def fit(
    returns: ArrayLike,
    *,
    prices: bool = False,
    demean: bool = False,
    simple_returns: bool = False,
    realized: str | None = None,
    inputs: ArrayLike | None = None,
    profile: bool = False,
    recursive: bool = False,
    model: Model = "sv",
    fixed: Fixed | None = None,
    seed: int = 1,
    particles: int = 20_000,
    backend: Backend = "auto",
    threads: int | None = None,
    device: int | None = None,
) -> Fit:
    """Estimate the parameters by maximum likelihood. The series is as for `svpf.filter`.

    Args:
        profile: Also give each parameter's profile likelihood.
        recursive: Follow the tangent filter's score, one return at a time.
        particles: Of that filter; only a recursive fit has any.
    """
    own = prepared(model or "sv")
    data = to_returns(returns, prices, demean, simple_returns, realized, inputs_for(own, inputs))
    options = {"particles": 20_000} | options_in(locals()) | {"model": own}
    marked = Kernels.FIXED | Kernels.MARKS | Kernels.OTHER_ALGORITHMS
    kernels = Kernels.SMALL_FILTERS | (marked if recursive else Kernels.NONE)
    request = to_request(options, kernels=kernels, filters=False)
    found = _core.fit(request, data.rows, bool(profile), bool(recursive))
    points = [(name, *point) for name, curve in found["profile"].items() for point in curve]
    found["warnings"] = data.warnings + found["warnings"]
    found["profile"] = pd.DataFrame(points, columns=_PROFILE_COLUMNS) if profile else None
    if recursive:
        found["steps"] = pd.DataFrame(found["path"], data.index, list(found["parameters"]))
    result = Fit(**own_fields(Fit, found))
    warn(result.warnings)
    return result
