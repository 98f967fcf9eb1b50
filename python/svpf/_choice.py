"""Choosing among the models."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from svpf import _core
from svpf._authoring.model import prepared
from svpf._filter import Wanted, run
from svpf._inputs import inputs_for
from svpf._messages import warn
from svpf._options import ChoiceOptions, Model, with_help
from svpf._request import to_request
from svpf._results import Displayed, Result
from svpf._series import to_returns
from svpf._tables import to_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Choice(Displayed):
    """Models ranked by how well each predicted a series."""

    table: pd.DataFrame
    """One row for each model, the best first: its `score` and Monte Carlo error `score_se`, its
    `lead` over the next, the time `ahead_since` which it has led, and its `best_gain` at any one
    return, at `best_time`; and its `log_evidence`."""
    leads: pd.DataFrame
    """Each model's running score, less that of the last in rank."""
    results: dict[str, Result]
    warnings: list[str]
    _text: list[tuple[str, str]] = field(repr=False)

    @property
    def best(self) -> Result:
        """The result of the first in rank."""
        return self.results[self.table.index[0]]

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the running leads, on a new figure or on `ax`."""
        from svpf._plot import plot_leads  # Matplotlib is slow to import.

        return plot_leads(self.leads, ax)

    def _lines(self) -> Iterable[tuple[str, str]]:
        return self._text


@with_help
def choose(
    returns: ArrayLike,
    models: Sequence[Model] | None = None,
    *,
    prices: bool = False,
    demean: bool = False,
    simple_returns: bool = False,
    realized: str | None = None,
    inputs: ArrayLike | None = None,
    horizon: int = 1,
    draws: int = 4000,
    paths: int = 0,
    smooth: bool = False,
    smoothed_paths: int = 0,
    progress: bool | None = None,
    **options: Unpack[ChoiceOptions],
) -> Choice:
    """Filter a series with each model, and rank them by the sum of their log predictions.

    Each prediction was made before its return was seen, so extra parameters need no penalty.
    `fixed` and `prior` go to the models that have those parameters, and `inputs` to those that
    take any.

    Args:
        returns: As for `svpf.filter`.
        models: Two or more, as for `svpf.filter`. The default is every volatility model that the
            data suit.
    """
    wanted = Wanted(horizon, draws, paths, smooth, smoothed_paths)
    if isinstance(models, str):
        raise TypeError(f"give `models` as a list, like [{models!r}, 'sv2']")
    data = to_returns(returns, prices, demean, simple_returns, realized)
    request = to_request(options, series=data.name)
    given = list(map(prepared, _core.volatility_names(data.measured) if models is None else models))
    tables = [inputs_for(model, inputs) for model in given]
    names = [
        model if isinstance(model, str) else wanted.module({**options, "model": model})
        for model in given
    ]
    requests = _core.requests_for(names, request)
    takers = [each.model for each in requests if _core.takes_inputs(each)]
    results = {}
    for each, table in zip(requests, tables, strict=True):
        try:
            own = table if each.model in takers or not takers else None
            own_data = to_returns(returns, prices, demean, simple_returns, realized, own)
            results[each.model] = run(each, own_data, wanted, progress)
        except RuntimeError as error:
            raise RuntimeError(f"{each.model}: {error}") from error

    labels = data.times or list(map(str, data.index))
    ranking = _core.rank([_predictions(*each) for each in results.items()], labels)
    time_of = dict(zip(labels, data.index, strict=True))
    table = pd.DataFrame(ranking["ranking"]).set_index("model")
    table = table.astype({"score_se": float, "log_evidence": float})
    for name in ("ahead_since", "best_time"):
        table[name] = [time_of.get(rank[name]) for rank in ranking["ranking"]]
    own = [
        f"{name}: {warning}"
        for name, result in results.items()
        for warning in result.warnings
        if warning not in data.warnings
    ]
    choice = Choice(
        table=table,
        leads=to_frame(ranking["leads"]).set_axis(data.index),
        results={name: results[name] for name in table.index},
        warnings=[*data.warnings, *ranking["warnings"], *own],
        _text=ranking["_text"],
    )
    warn(choice.warnings)
    return choice


def _predictions(name: str, result: Result) -> _core.Predictions:
    unscored = result.steps["event"].str.contains("warmup|missing")
    log_preds = result.steps["log_pred"].mask(unscored.to_numpy(dtype=bool))
    return _core.Predictions(name, list(log_preds), result.log_likelihood_se, result.log_evidence)
