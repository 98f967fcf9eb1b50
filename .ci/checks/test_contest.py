"""The contest's statistics against known values, and its GARCH scores against recorded ones."""

import re
import subprocess
import sys

import numpy as np
import pytest
from harness import DATA, NATIVE, ROOT, load

sys.path.insert(0, str(ROOT / "bench/contest"))
from scores import diebold_mariano, kupiec, qlike, sums_ahead


def test_kupiec_rejects_where_jorions_table_does():
    assert [kupiec(count, 1000) > 0.05 for count in (0, 4, 5, 16, 17)] == [0, 0, 1, 1, 0]


def test_the_error_of_a_difference_allows_for_its_memory():
    noise = np.random.default_rng(1).normal(size=40001)
    error, p = diebold_mariano(noise[1:] + noise[:-1] + 0.1)
    assert error == pytest.approx(2 * 200, rel=0.06)
    assert p < 0.001


def test_qlike_is_of_the_squares_that_follow():
    squares = sums_ahead(np.array([1.0, 3.0, 5.0]), 2)
    assert qlike(squares, np.array([4.0, 4.0])) == pytest.approx([0, 1 - np.log(2)])


def test_the_rivals_score_as_recorded():
    apple = load("contest.json")["aapl"]
    command = [ROOT / "bench/contest/run", DATA / apple["file"], *apple["options"]]
    command += ["--svpf", NATIVE, "--models", "sv", "--particles", "5000"]
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    print(printed)
    assert re.search(r"did not converge: garch-t \d+ of 16, gjr", printed)
    scores = dict(re.findall(r"^\| ([\w-]+) \| (-[\d.]+) ", printed, re.M))
    for name, score in (apple["garch"] | {"sv": apple["one_factor"]["sv"]}).items():
        assert float(scores[name]) == pytest.approx(score, abs=2), name
    assert "HAR uses ranges" in printed
    ratios = re.findall(r"^\| ([\w-]+) \| 0\.\d+ \| ([\d.]+) ", printed, re.M)
    assert [name for name, _ in ratios] == 2 * ["sv", "gjr-skewt", "log-har"]
    assert all(0.7 < float(ratio) < 1.3 for _, ratio in ratios)
