"""A model's inputs, matched to the rows of a series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from svpf import _core
from svpf._authoring.cache import Source
from svpf._authoring.errors import Site, mistake
from svpf._dates import dates_of
from svpf._frames import as_pandas, with_date_index


def inputs_for(model: str | Source, inputs: Any, keyword: str = "inputs") -> Any:
    """The columns that a model names, in its order. An array is in that order already."""
    sites: Mapping[str, Site | None]
    if isinstance(model, Source):
        sites = model.inputs
    else:
        request = _core.Request()
        request.model = model
        sites = dict.fromkeys(_core.input_names(request))
    if not sites:
        return inputs
    given = as_pandas(inputs)
    if isinstance(given, pd.Series) and given.name is None and len(sites) == 1:
        return given.rename(next(iter(sites)))
    if given is not None and not isinstance(given, pd.Series | pd.DataFrame | Mapping):
        return given
    table = pd.DataFrame() if given is None else with_date_index(pd.DataFrame(given))
    table = table.rename(columns=str)
    for name, site in sites.items():
        if (count := list(table.columns).count(name)) != 1:
            has = (
                f"has {', '.join(map(repr, table.columns))}" if len(table.columns) else "is absent"
            )
            advice = f"the model reads the input {name!r}, and `{keyword}` {has}."
            raise mistake(
                f"{advice} Give a table with {'only one' if count else 'that'} column.", site
            )
    return table[list(sites)]


def rows_of(model: str | Source, inputs: Any, keyword: str) -> list[list[float]]:
    """Inputs that go by their order alone, as a list for each period."""
    if inputs is None:
        return []
    if isinstance(inputs, Mapping) and all(np.ndim(each) == 0 for each in inputs.values()):
        inputs = {name: [value] for name, value in inputs.items()}
    table = pd.DataFrame(inputs_for(model, inputs, keyword))
    return table.to_numpy(np.float64, na_value=np.nan).tolist()  # type: ignore[no-any-return]


def matched_inputs(
    inputs: Any, index: "pd.Index[Any]", times: list[str]
) -> tuple[list[str], NDArray[np.float64]]:
    """Their names, and a row of numbers for each label of the index; NaN where the table has none.

    A table goes by its dates, or else by its labels. An array has none, and goes by its order.
    """
    if inputs is None:
        return [], np.empty((len(index), 0))
    given = as_pandas(inputs)
    labelled = isinstance(inputs, pd.Series | pd.DataFrame)
    table = with_date_index(pd.DataFrame(given))
    try:
        own_times = dates_of(table.index).times
    except ValueError as error:
        raise ValueError(f"`inputs`: {error}") from None
    if times and own_times:
        table = _rows_at(table.set_axis(own_times), pd.Index(times))
    elif labelled and not (times or own_times or isinstance(index, pd.RangeIndex)):
        table = _rows_at(table, index)
    elif len(table) != len(index):
        raise ValueError(
            f"`inputs` has {len(table)} rows and the series has {len(index)}; "
            "give as many, or give both dates"
        )
    for name, column in table.items():
        if not pd.api.types.is_numeric_dtype(column):
            raise TypeError(f"the input {name!r} must hold numbers, and its type is {column.dtype}")
    return list(map(str, table.columns)), table.to_numpy(np.float64, na_value=np.nan)


def _rows_at(table: pd.DataFrame, labels: "pd.Index[Any]") -> pd.DataFrame:
    if table.index.equals(labels):
        return table
    if table.index.has_duplicates:
        raise ValueError(f"`inputs` has two rows for {table.index[table.index.duplicated()][0]}")
    return table.reindex(labels)
