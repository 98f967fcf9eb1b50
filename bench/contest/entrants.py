"""svpf's forecasts, and the file's columns, both by way of the command."""

import csv
import io
import subprocess
import sys

import numpy as np
from scores import HORIZONS, Forecasts, Numbers

Rows = list[dict[str, str]]


def rows_of(command: list[str], quiet: bool = False) -> Rows:
    """If it is `quiet`, a command that fails gives no rows."""
    errors = subprocess.DEVNULL if quiet else None
    line = [*command, "--output", "-"]
    done = subprocess.run(line, stdout=subprocess.PIPE, stderr=errors, text=True, check=False)
    if done.returncode != 0 and not quiet:
        sys.exit(done.returncode)
    return list(csv.DictReader(io.StringIO(done.stdout))) if done.returncode == 0 else []


def run_svpf(command: list[str], first: int) -> tuple[Rows, Forecasts]:
    """The rows whose returns are not missing, and the forecasts of those from `first` on."""
    rows = rows_of([*command, "--ahead", ",".join(map(str, HORIZONS))])
    seen = [t for t, row in enumerate(rows) if row["y"] and "missing" not in row["event"]]
    if len(seen) < first + 100:
        sys.exit(f"the file has {len(seen)} returns, and the contest needs 100 more than --first")
    if "warmup" in rows[seen[first]]["event"]:
        sys.exit("the contest needs a --first no shorter than --warmup")

    def column(name: str, lag: int) -> Numbers:
        return np.array([float(rows[t - lag][name]) for t in seen[first:]])

    ahead = {periods: column(f"variance_{periods}", 1) for periods in HORIZONS}
    return [rows[t] for t in seen], Forecasts(column("log_pred", 0), column("var_99", 1), ahead)


def measures_of(command: list[str], rows: Rows, realized: str | None) -> tuple[str, Numbers]:
    """The best measure of each row's variance that the file has, and its name."""

    def column(name: str) -> Numbers:
        cheaply = ["--returns", "--no-risk", "--no-refresh", "--particles", "100"]
        found = rows_of([*command, "--column", name, *cheaply], quiet=True)
        values = {row["time"]: float(row["y"] or "nan") for row in found}
        # Without dates the first price has a number, and has no return.
        dated = not rows[0]["time"].isdigit()
        return np.array([values.get(row["time"], np.nan) if dated else np.nan for row in rows])

    if realized:
        name, measures = "realized variances", column(realized)
    else:
        name, measures = "ranges", np.log(column("high") / column("low")) ** 2
    if np.mean(measures > 0) < 0.9:
        return "squared returns", np.array([float(row["y"]) ** 2 for row in rows])
    last_known = np.maximum.accumulate(np.where(measures > 0, np.arange(len(rows)), 0))
    return name, measures[last_known]
