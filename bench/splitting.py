"""Variance times cost of each splitting method, against plain Monte Carlo, in one run."""

import json
import subprocess
import sys
from statistics import fmean
from typing import Any

EVENT = ["--fixed", "mu=-0.87,phi=0.975,sigma=0.16", "--horizon", "10"]
LOSSES = (13.5, 22.3, 38.5)
METHODS = ("fixed-effort", "fixed-performance", "fixed-splitting")
PARTICLES = 200_000
PLAIN_PARTICLES = 20_000_000
SEEDS = 5


def tail(svpf: str, loss: float, method: str, particles: int, seed: int) -> dict[str, Any]:
    options = {"--loss": loss, "--method": method, "--particles": particles, "--seed": seed}
    line = [svpf, "tail", "--json", *EVENT, *(f"{name}={value}" for name, value in options.items())]
    run: dict[str, Any] = json.loads(subprocess.check_output(line))
    return run


def main(svpf: str) -> None:
    plain = tail(svpf, LOSSES[0], "plain", PLAIN_PARTICLES, 1)
    seconds_a_path = plain["tail_seconds"] / PLAIN_PARTICLES
    print(f"Plain Monte Carlo on {plain['backend']}: {1e9 * seconds_a_path:.0f} ns a path, and")
    print(f"{plain['probability']:.3e} +- {plain['standard_error']:.1e} at the first loss.\n")
    print("| Loss | Method | Probability | Error of one run | Seconds | Variance x cost | Gain |")
    print("|--:|---|--:|--:|--:|--:|--:|")
    for loss in LOSSES:
        for method in METHODS:
            runs = [tail(svpf, loss, method, PARTICLES, seed) for seed in range(1, SEEDS + 1)]
            p = fmean(run["probability"] for run in runs)
            variance = fmean((run["standard_error"] / p) ** 2 for run in runs)
            seconds = fmean(run["tail_seconds"] for run in runs)
            gain = (1 - p) / p * seconds_a_path / (variance * seconds)
            print(
                f"| {loss} | `{method}` | {p:.3e} | {variance**0.5:.1%} | {seconds:.2f} "
                f"| {variance * seconds:.1e} | {gain:,.0f} |"
            )


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "build/native/bin/svpf")
