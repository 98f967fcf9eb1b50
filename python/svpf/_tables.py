"""The library's tables as DataFrames, and back."""

import numpy as np
import pandas as pd

from svpf import _core

_COUNTS = ("periods", "path", "step")


def to_frame(table: _core.Frame) -> pd.DataFrame:
    frame = pd.DataFrame(table.numbers.reshape(-1, len(table.names)), columns=table.names)
    return frame.astype({name: np.int64 for name in _COUNTS if name in frame})


def from_frame(frame: pd.DataFrame | None) -> _core.Frame:
    """Its columns of numbers."""
    numbers = pd.DataFrame() if frame is None else frame.select_dtypes("number")
    values = numbers.to_numpy(dtype=np.float64, na_value=np.nan)
    return _core.Frame(list(numbers.columns), np.ascontiguousarray(values).ravel())
