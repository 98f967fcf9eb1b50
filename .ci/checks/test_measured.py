"""The model sv2x, and the forecasts ahead, on real series. SVPF_LONG=1 takes every series."""

import os
from itertools import pairwise

import numpy as np
import pytest
from harness import DATA, load, steps_of

MEASURED = load("measured.json")
LONG = "SVPF_LONG" in os.environ


@pytest.mark.parametrize("name", MEASURED if LONG else ["aapl", "realized_ftse"])
def test_it_beats_sv2_and_nears_the_trial(name, tmp_path):
    entry = MEASURED[name]
    options = ["--model", "sv2x", "--particles", 100000 if LONG else 30000, "--ahead", 21]
    rows = steps_of(tmp_path, DATA / entry["file"], *entry["options"], *options)[1000:]
    score = sum(float(row["log_pred"]) for row in rows)
    squares = np.convolve([float(row["y"]) ** 2 for row in rows[1:]], np.ones(21), "valid")
    ratio = np.mean(squares / [float(row["variance_21"]) for row in rows[: len(squares)]])
    daily = np.mean([float(b["y"]) ** 2 / float(a["next_variance"]) for a, b in pairwise(rows)])
    print(f"{name}: {score - entry['sv2']:+.1f} on sv2, {score - entry['trial']:+.1f} on the trial")
    print(f"  the next 21 squares over their forecast: {ratio:.3f}; the next one: {daily:.3f}")
    assert score > max(entry["sv2"], entry["trial"] - 4)
    assert ratio == pytest.approx(daily, rel=0.1)
    assert daily == pytest.approx(1, abs=0.2)
