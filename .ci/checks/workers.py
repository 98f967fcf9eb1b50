"""Run by .ci/python under the emulator: two workers that each take a GPU, or an old driver."""

import json
import multiprocessing
import os
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

import svpf


def filter_on_two_workers():
    market = pd.DataFrame({k: svpf.simulate(130, seed=k)["y"] for k in range(8)})
    context = multiprocessing.get_context("spawn")
    with (
        warnings.catch_warnings(record=True) as raised,
        ProcessPoolExecutor(2, context) as executor,
    ):
        batch = svpf.filter_many(market, executor, particles=2000)
    assert len(batch.results) == 8, batch.errors
    return {result.backend for result in batch.results.values()}, [str(w.message) for w in raised]


if __name__ == "__main__":
    backends, messages = filter_on_two_workers()
    if sys.argv[1] == "old-driver":
        assert backends == {"cpu"}
        assert sum("install driver 580" in message for message in messages) == 1, messages
    else:
        assert backends == {"cuda"}
        files = [f for f in Path(sys.argv[1]).iterdir() if f.stem != str(os.getpid())]
        contexts = [json.loads(f.read_text() or "{}").get("contexts") for f in files]
        assert sorted(filter(None, contexts)) == [[0], [1]], contexts
    print(f"{sys.argv[1]}: as expected")
