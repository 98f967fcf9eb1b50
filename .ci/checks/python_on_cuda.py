"""Run by .ci/python under the emulator: models in Python, compiled by nvcc."""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from harness import SHARED

import svpf
from svpf import models

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
long_only = pytest.mark.skipif("SVPF_LONG" not in os.environ, reason="nvcc takes a while")

Y = svpf.simulate(60, seed=2)["y"]
SV = {"mu": -0.5, "phi": 0.95, "sigma": 0.25}


def test_a_law_has_the_same_risk_future_and_past_as_on_the_cpu():
    options = {"model": models.SvJumps(), "fixed": SV | {"rate": 0.03, "size": 4}}
    options |= {"particles": 4000, "horizon": 2, "ahead": [2], "smooth": True}
    own, twin = (svpf.filter(Y, backend=each, **options) for each in ("cuda", "cpu"))
    assert own.backend == "cuda" and own.log_evidence == pytest.approx(twin.log_evidence, abs=0.1)
    assert own.horizon_forecast == pytest.approx(twin.horizon_forecast, rel=0.05)
    assert own.ahead["2"] == pytest.approx(twin.ahead["2"], rel=0.1)
    assert own.smoothed["x_mean"].to_numpy() == pytest.approx(twin.smoothed["x_mean"], abs=1e-3)


@pytest.mark.parametrize(
    ("model", "particles"),
    [
        (models.Sv2(regressors="u", covariates="u", lagged=False), None),
        pytest.param(models.Sv(ar=1, covariates="u"), None, marks=long_only),
        pytest.param(models.Bates(), None, marks=long_only),
        pytest.param(models.Rough(), 512, marks=long_only),
        pytest.param(models.Svcj(), 512, marks=long_only),
    ],
)
def test_a_small_filter_agrees_with_the_reference(model, particles):
    inputs = pd.DataFrame({"u": np.sin(np.arange(60))}) if "+u" in (model.name or "") else None
    options = {"model": model, "inputs": inputs}
    points = svpf.filter(Y, particles=500, backend="reference", **options)
    points = points.draws[list(points.parameters)][:4]
    own, exact = (
        svpf.log_likelihood(Y, model, points, inputs=inputs, particles=particles, backend=each)
        for each in ("cuda", "reference")
    )
    assert own.to_numpy() == pytest.approx(exact.to_numpy(), abs=0.5 if particles else 0.01)


RUN = """
import svpf
from svpf import models
y = svpf.simulate(160, model="sv2", seed=2)["y"]
for seed in (1, 2, 3):
    svpf.filter(y, model={}, particles=4096, seed=seed, backend="cuda", prior={{"mu": (0, 3)}})
"""


@pytest.mark.parametrize("name", ["sv", pytest.param("sv2", marks=long_only)])
def test_a_twin_does_little_more_work_than_the_built_in_model(name, tmp_path):
    def work(model):
        stats = tmp_path / "stats.json"
        line = [SHARED / "ptxemu/run", "--stats", stats, sys.executable, "-c", RUN.format(model)]
        subprocess.run(line, check=True, capture_output=True)
        return json.loads(stats.read_text())["totals"]

    own, twin = work(f"models.{name.title()}()"), work(repr(name))
    counts = ("warp_instructions", "span_instructions", "launches", "global_read_sector_bytes")
    ratios = {count: round(own[count] / twin[count], 2) for count in counts}
    print(name, ratios)
    assert max(ratios.values()) <= 1.3
