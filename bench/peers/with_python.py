"""The same model as the peers are given, written in svpf's Python interface.

With `library`, it times `Sv` and `Sv2` of `svpf.models` against the built-in ones.
"""

import os
import resource
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import job
import numpy as np

import svpf
from svpf import models
from svpf.laws import Normal

Formula = Any


class StochVol(svpf.Model):
    def initial(self) -> Formula:
        return Normal(job.MU, job.SIGMA / np.sqrt(1 - job.PHI**2))

    def transition(self, x: Formula, data: Formula) -> Formula:
        return Normal(job.MU + job.PHI * (x - job.MU), job.SIGMA)

    def observation(self, x: Formula, data: Formula) -> Formula:
        return Normal(0, np.exp(x / 2))


def run(count: int) -> float:
    return svpf.filter(job.returns(), model=StochVol(), particles=count, backend="cpu").log_evidence


def cpu_seconds(work: Callable[[], object]) -> float:
    """Of this process and of its compilers."""

    def used() -> float:
        kinds = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        return sum(sum(resource.getrusage(kind)[:2]) for kind in kinds)

    before = used()
    work()
    return used() - before


def wall_seconds(y: list[float], model: svpf.Model | str, seed: int) -> float:
    began = time.perf_counter()
    svpf.filter(y, model=model, particles=100_000, seed=seed, backend="cpu")
    return time.perf_counter() - began


def time_library() -> None:
    y = job.returns()
    print("| Model | First wait, CPU s | Later wait, CPU s | Times the built-in's time |")
    print("|---|--:|--:|--:|")
    for name, model in (("sv", models.Sv()), ("sv2", models.Sv2())):
        start = partial(svpf.Filter, model=model, particles=1000, backend="cpu")
        first, later = cpu_seconds(start), cpu_seconds(start)
        ratios = [wall_seconds(y, model, seed) / wall_seconds(y, name, seed) for seed in range(9)]
        print(f"| {name} | {first:.1f} | {later:.2f} | {statistics.median(ratios):.2f} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        if sys.argv[2] == "library":
            time_library()
        else:
            print(f"Compiling took {cpu_seconds(lambda: run(1000)):.1f} CPU s.", file=sys.stderr)
            job.report(lambda: run(job.PARTICLES))
