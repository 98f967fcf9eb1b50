"""Where `filter_many` keeps a series. The library has the rules for going on from there."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from svpf import _core
from svpf._dates import time_index
from svpf._filter import Wanted, conclude, take_steps
from svpf._results import Result
from svpf._series import Returns


def run_stored(
    folder: Path, name: str, request: _core.Request, data: Returns, wanted: Wanted
) -> Result:
    # The hash keeps apart names that differ only in case, or in what a file name cannot hold.
    readable = re.sub(r"[^A-Za-z0-9]+", "_", name)[:60]
    stem = folder / f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:12]}"
    core, history = _core.Filter.stored(str(stem), request, data.rows)
    steps = take_steps(core)
    if steps.empty:
        # Python's float reads the numbers, since pandas 2 can miss the last bit.
        steps = pd.read_csv(f"{stem}.csv", dtype=str, keep_default_na=False).set_index("time")
        for column in steps.columns.drop("event"):
            steps[column] = np.array([float(cell or "nan") for cell in steps[column]])
    # The input may be a window of the history, and the result covers all of that.
    index = data.index if len(data.y) == len(steps) else time_index(list(steps.index))
    return conclude(core, replace(data, index=index, rows=history), steps, wanted)
