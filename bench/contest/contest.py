"""Scores svpf's one-step forecasts beside GARCH's. Other options go to `svpf filter`."""

import argparse
import csv
import io
import subprocess
import sys
from pathlib import Path

import garch
import numpy as np
from scores import LEVEL, Forecasts, Numbers, diebold_mariano, kupiec

BUILT = Path(__file__).resolve().parents[2] / "build/native/bin/svpf"


def run_svpf(command: list[str], first: int) -> tuple[Numbers, Forecasts]:
    """The returns that are not missing, and the forecasts of those from `first` on."""
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        sys.exit(done.returncode)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    seen = [t for t, row in enumerate(rows) if row["y"]]
    if len(seen) < first + 100:
        sys.exit(f"the file has {len(seen)} returns, and the contest needs 100 more than --first")
    if "warmup" in rows[seen[first]]["event"] or "var_99" not in rows[0]:
        sys.exit("the contest needs risk at each step, and a --first no shorter than --warmup")
    return np.array([float(rows[t]["y"]) for t in seen]), Forecasts(
        np.array([float(rows[t]["log_pred"]) for t in seen[first:]]),
        np.array([float(rows[t - 1]["var_99"]) for t in seen[first:]]),
    )


def show(scored: Numbers, entrants: dict[str, Forecasts]) -> None:
    best = max(garch.RIVALS, key=lambda name: entrants[name].log_density.sum())
    expected = (1 - LEVEL) * len(scored)
    print(f"\n{len(scored)} returns were scored, and {expected:.1f} should breach the 99% VaR.\n")
    print(f"| Model | Log score | Less {best}'s | Standard error | p | Breaches | Kupiec p |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, forecasts in entrants.items():
        lead = forecasts.log_density - entrants[best].log_density
        test = " | " if name == best else "{:.1f} | {:.2g}".format(*diebold_mariano(lead))
        breaches = int((scored < -forecasts.value_at_risk).sum())
        print(
            f"| {name} | {forecasts.log_density.sum():.1f} | {lead.sum():+.1f} | {test} "
            f"| {breaches} | {kupiec(breaches, len(scored)):.2g} |"
        )
    counts = (
        f"{name} {each.unconverged} of {each.fits}" for name, each in entrants.items() if each.fits
    )
    print("\nFits that did not converge:", ", ".join(counts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("file", help="prices or returns")
    parser.add_argument("--models", default="sv2", help="svpf's entrants, between commas")
    parser.add_argument("--first", type=int, default=1000, help="returns that are not scored")
    parser.add_argument("--particles", default="200000")
    parser.add_argument("--svpf", type=Path, default=BUILT, help="the command")
    given, others = parser.parse_known_args()
    if not given.svpf.exists():
        parser.error(f"there is no {given.svpf}; run scripts/demo, or give --svpf")
    if given.first < 100:
        parser.error("--first must be at least 100, for the first fit of GARCH")

    entrants = {}
    for model in given.models.split(","):
        command = [str(given.svpf), "filter", given.file, "--model", model, "--output", "-"]
        command += ["--particles", given.particles, *others]
        returns, entrants[model] = run_svpf(command, given.first)
    entrants |= {name: garch.forecast(name, returns, given.first) for name in garch.RIVALS}
    for name, forecasts in entrants.items():
        if not np.isfinite(forecasts.log_density).all():
            sys.exit(f"{name} gave a forecast that is not finite; try a larger --first")
    show(returns[given.first :], entrants)


if __name__ == "__main__":
    main()
