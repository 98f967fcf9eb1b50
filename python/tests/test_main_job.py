import os
import warnings

import numpy as np
import pandas as pd

import svpf


def test_the_defaults_give_what_the_command_gives(command, returns):
    """The GPU is emulated where SVPF_REQUIRE_CUDA is set, so the cloud is then small."""
    emulated = "SVPF_REQUIRE_CUDA" in os.environ
    options, flags = ({"particles": 2000}, ["--particles", 2000]) if emulated else ({}, [])
    expected = command("filter", "prices.csv", "--json", "--output", "steps.csv", *flags)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", RuntimeWarning)
        result = svpf.filter(returns, **options)

    # The advice after a warning's first sentence names options in each one's own way.
    assert [str(each.message).split(". ")[0] for each in raised] == [
        message.split(". ")[0] for message in expected["warnings"]
    ]
    assert result.backend == ("cuda" if emulated else expected["backend"])
    for field in ("observations", "log_likelihood", "parameters", "x", "volatility", "forecast"):
        assert getattr(result, field) == expected[field]
    assert result.backtests == expected["backtests"]
    rows = pd.read_csv("steps.csv", index_col=0, parse_dates=True).fillna({"event": ""})
    assert result.steps.index.equals(returns.index)
    assert list(result.steps.columns) == list(rows.columns)
    assert list(result.steps.pop("event")) == list(rows.pop("event"))
    np.testing.assert_allclose(result.steps, rows, rtol=1e-8)
