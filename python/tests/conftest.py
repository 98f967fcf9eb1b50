"""These tests run against an installed svpf, and take the command beside it as their reference."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import svpf

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/eurusd.csv"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def command():
    def run(*arguments):
        line = [Path(sys.executable).with_name("svpf"), *map(str, arguments)]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout) if "--json" in arguments else done.stdout

    return run


@pytest.fixture
def example():
    return EXAMPLE


@pytest.fixture
def prices():
    """The example's last 250 prices, which are also in prices.csv."""
    series = pd.read_csv(EXAMPLE, index_col=0, parse_dates=True).iloc[-250:, 0]
    series.to_csv("prices.csv")
    return series


@pytest.fixture
def returns(prices):
    return svpf.read("prices.csv")


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """Compiled models go there, unless a caller has chosen a cache to keep."""
    with pytest.MonkeyPatch.context() as patch:
        if "SVPF_TEST_CACHE" in os.environ:
            patch.setenv("XDG_CACHE_HOME", os.environ["SVPF_TEST_CACHE"])
        else:
            patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield
