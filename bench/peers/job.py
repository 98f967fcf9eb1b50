"""The job that svpf and its peers are given, and how a peer reports on it."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

PARTICLES = 1_000_000
MU, PHI, SIGMA = -0.9, 0.97, 0.16

# Learning starts from these priors: normal for mu, beta for (phi + 1) / 2, inverse gamma for
# sigma^2. svpf spends WARMUP returns on its start, so nobody is scored on those.
PRIORS = {"mu": (-0.9, 0.3), "phi": (200.0, 3.0), "sigma": (12.0, 0.28)}
WARMUP = 2
BANDWIDTH = 0.14


def returns() -> list[float]:
    return [float(word) for word in Path(sys.argv[1]).read_text().split()]


def report(run: Callable[[], float]) -> None:
    """Times a run that returns its log-likelihood. Anything compiled must be warm by now."""
    began = time.perf_counter()
    log_likelihood = run()
    seconds = time.perf_counter() - began
    nanoseconds = 1e9 * seconds / (PARTICLES * len(returns()))
    print(json.dumps({"ns": nanoseconds, "log_likelihood": log_likelihood}))
