"""Times svpf and stochvol to posterior means good to 0.1 sd, with the same data and prior."""

import argparse
import csv
import json
import math
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from compare import BUILD, HERE, SVPF, output

PRIORS = {"mu": (-1.0, 3.0), "phi": (20.0, 1.5), "sigma": (2.5, 0.025)}
GOAL = 0.1  # the root mean square error of the worst mean, in posterior sds
SIZES = (300, 1_000, 3_000, 10_000, 100_000)
SEEDS = range(2, 10)
DRAWS, BURN_IN = 50_000, 1_000  # the burn-in is stochvol's default

Posterior = dict[str, tuple[float, float]]  # means and sds


def returns_of(prices: Path) -> list[float]:
    """As svpf reads them, less their mean, so that neither program meets an exact zero."""
    with tempfile.TemporaryDirectory() as folder:
        rows = Path(folder) / "rows.csv"
        output(SVPF, "filter", prices, "--particles", 1000, "--backend", "cpu", "--output", rows)
        returns = [float(row["y"]) for row in csv.DictReader(rows.open()) if row["y"]]
    mean = statistics.fmean(returns)
    return [y - mean for y in returns]


def run_svpf(data: Path, particles: int, seed: int) -> tuple[float, Posterior]:
    prior = ",".join(f"{name}={a}:{b}" for name, (a, b) in PRIORS.items())
    flags = ["--returns", "--backend", "cpu", "--json", "--prior", prior, "--seed", seed]
    result = json.loads(output(SVPF, "filter", data, *flags, "--particles", particles))
    found = {name: (value["mean"], value["sd"]) for name, value in result["parameters"].items()}
    return result["filter_seconds"], found


def run_stochvol(data: Path) -> tuple[float, Posterior, float]:
    """Also returns the least effective size."""
    home = BUILD / "peers/stochvol"
    if not home.exists():
        conda = next(filter(shutil.which, ("micromamba", "mamba", "conda")), None)
        if conda is None:
            sys.exit("Installing stochvol from conda-forge needs micromamba, mamba or conda.")
        output(conda, "create", "-y", "-q", "-p", home, "-c", "conda-forge", "r-stochvol")
    numbers = [number for pair in PRIORS.values() for number in pair]
    lines = output(home / "bin/Rscript", HERE / "with_stochvol.R", data, DRAWS, BURN_IN, *numbers)
    (seconds,), *rows = (line.split() for line in lines.splitlines())
    found = {name: (float(mean), float(sd)) for name, mean, sd, _ in rows}
    return float(seconds), found, min(float(row[3]) for row in rows)


def error(runs: list[Posterior], truth: Posterior) -> float:
    return max(
        math.sqrt(statistics.fmean((run[name][0] - mean) ** 2 for run in runs)) / sd
        for name, (mean, sd) in truth.items()
    )


def race(data: Path) -> bool:
    """Prints the table, and says whether the two programs agree."""
    seconds, truth = run_svpf(data, 1_000_000, seed=1)
    print("| Run | Seconds | Error of the worst mean, in sds |\n|---|--:|--:|")
    for size in SIZES:
        times, runs = zip(*(run_svpf(data, size, seed) for seed in SEEDS), strict=True)
        cells = f"{statistics.median(times):.2f} | {error(list(runs), truth):.3f}"
        print(f"| svpf, {size:,} particles | {cells} |")
    print(f"| svpf, a million particles | {seconds:.2f} | the yardstick |")

    seconds, found, effective = run_stochvol(data)
    gap = error([found], truth)
    print(f"| stochvol, {DRAWS:,} draws | {seconds:.2f} | {gap:.3f} |")
    needed = DRAWS / effective / GOAL**2  # A mean's error is one sd over the root of that size.
    projected = seconds * (BURN_IN + needed) / (BURN_IN + DRAWS)
    print(f"| stochvol, projected to {needed:,.0f} draws | {projected:.2f} | {GOAL} |")
    return gap < 0.05 + 4 / math.sqrt(effective)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    example = HERE.parents[1] / "examples/eurusd.csv"
    parser.add_argument("prices", type=Path, nargs="?", default=example)
    with tempfile.NamedTemporaryFile("w") as file:
        print(*returns_of(parser.parse_args().prices), sep="\n", file=file, flush=True)
        if race(Path(file.name)):
            return 0
    print("The two posteriors disagree by more than their Monte Carlo error.", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
