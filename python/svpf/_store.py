"""What `filter_many` keeps of a series: the command's checkpoint, and its rows so far as CSV."""

import hashlib
import re
from pathlib import Path

import numpy as np
import pandas as pd

from svpf import _core
from svpf._series import Returns


class Store:
    def __init__(self, folder: Path, name: str) -> None:
        # The hash keeps apart names that differ only in case, or in what a file name cannot hold.
        readable = re.sub(r"[^A-Za-z0-9]+", "_", name)[:60]
        stem = f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:12]}"
        self.checkpoint = folder / f"{stem}.svpf"
        self.rows = folder / f"{stem}.csv"

    def save(self, core: _core.Filter, steps: pd.DataFrame) -> None:
        """The rows go first, so that a kill can leave too many but never too few."""
        _core.write_file(str(self.rows), steps.to_csv().encode(), False)
        _core.write_file(str(self.checkpoint), core.encode(), True)

    def load(self, request: _core.Request, data: Returns) -> tuple[_core.Filter, pd.DataFrame]:
        """Raises ValueError unless the options are the same, and `data` begins with the rows."""
        core = _core.Filter.read(str(self.checkpoint), request.hardware)
        if not core.suits(request):
            raise self._refusal("the options differ from the checkpoint's")
        steps = self._read_rows().iloc[: core.taken]
        if len(steps) < core.taken:
            raise self._refusal(f"'{self.rows}' has lost rows")
        if len(data.y) < core.taken:
            raise self._refusal(f"the checkpoint has {core.taken} returns, and the series fewer")
        old, new = steps["y"].to_numpy(), data.y[: core.taken]
        changed = (np.abs(old - new) > 2 * data.errors[: core.taken]) | (
            np.isnan(old) != np.isnan(new)
        )
        if data.times:
            changed |= steps.index != data.times[: core.taken]
        if changed.any():
            raise self._refusal(f"history has changed at {steps.index[changed.argmax()]}")
        return core, steps

    def _read_rows(self) -> pd.DataFrame:
        """Python's float reads the numbers, since pandas 2 can miss the last bit."""
        cells = pd.read_csv(self.rows, dtype=str, keep_default_na=False)
        for name in cells.columns.difference(["time", "event"]):
            cells[name] = np.array([float(cell or "nan") for cell in cells[name]])
        return cells.set_index("time")

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(f"{reason}; to start this series afresh, delete '{self.checkpoint}'")
