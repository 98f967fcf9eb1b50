"""Scores svpf's forecasts beside GARCH's and HAR's. Other options go to `svpf filter`."""

import argparse
import sys
from pathlib import Path

import garch
import har
import numpy as np
from entrants import measures_of, run_svpf
from scores import HORIZONS, LEVEL, Forecasts, Numbers, diebold_mariano, kupiec, qlike, sums_ahead

BUILT = Path(__file__).resolve().parents[2] / "build/native/bin/svpf"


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


def show_ahead(scored: Numbers, periods: int, variances: dict[str, Numbers]) -> None:
    squares = sums_ahead(scored**2, periods)
    losses = {name: qlike(squares, each[: len(squares)]) for name, each in variances.items()}
    rivals = ("gjr-skewt", "log-har")
    against = "".join(f" Less {rival}'s | p |" for rival in rivals)
    print(f"\n| Model | QLIKE over {periods} | Squares over forecast |{against}")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, loss in losses.items():
        ratio = squares.sum() / variances[name][: len(squares)].sum()
        line = f"| {name} | {loss.mean():.4f} | {ratio:.2f} |"
        for rival in rivals:
            gap = loss - losses[rival]
            line += (
                f" {gap.mean():+.4f} | {diebold_mariano(gap, periods)[1]:.2g} |"
                if gap.any()
                else " | |"
            )
        print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("file", help="prices or returns")
    parser.add_argument("--models", default="sv2", help="svpf's entrants, between commas")
    parser.add_argument("--first", type=int, default=1000, help="returns that are not scored")
    parser.add_argument("--column", help="as for svpf filter")
    parser.add_argument("--realized", help="the column of a realized variance, for sv2x and HAR")
    parser.add_argument("--particles", default="200000")
    parser.add_argument("--svpf", type=Path, default=BUILT, help="the command")
    given, others = parser.parse_known_args()
    if not given.svpf.exists():
        parser.error(f"there is no {given.svpf}; run scripts/demo, or give --svpf")
    if given.first < 100:
        parser.error("--first must be at least 100, for the first fit of GARCH")

    entrants = {}
    base = [str(given.svpf), "filter", given.file, *others]
    for model in given.models.split(","):
        command = [*base, "--model", model, "--particles", given.particles]
        command += ["--column", given.column] if given.column else []
        command += ["--realized", given.realized] if given.realized and model == "sv2x" else []
        rows, entrants[model] = run_svpf(command, given.first)
    returns = np.array([float(row["y"]) for row in rows])
    entrants |= {name: garch.forecast(name, returns, given.first) for name in garch.RIVALS}
    for name, forecasts in entrants.items():
        if not np.isfinite(forecasts.log_density).all():
            sys.exit(f"{name} gave a forecast that is not finite; try a larger --first")
    show(returns[given.first :], entrants)

    reading = [
        each
        for each in base
        if each not in ("--prices", "--demean", "--simple-returns", "--returns")
    ]
    kind, measures = measures_of(reading, rows, given.realized)
    print(f"\nThe variance of the sums of the next returns. HAR uses {kind}.")
    for periods in HORIZONS:
        variances = {name: each.ahead[periods] for name, each in entrants.items() if each.ahead}
        variances["log-har"] = har.forecast(returns, measures, given.first, periods)
        show_ahead(returns[given.first :], periods, variances)


if __name__ == "__main__":
    main()
