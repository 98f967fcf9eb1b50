import csv

import pytest
from harness import DATA, load, summary, svpf

READINGS = load("readings.json")
QUICK = ["--fixed", "mu=0,phi=0.9,sigma=0.5", "--particles", "64", "--no-risk"]


@pytest.mark.parametrize("name", READINGS)
def test_a_vendors_file_reads_as_it_should(name, tmp_path):
    reading = READINGS[name]
    steps = tmp_path / "steps.csv"
    done = svpf("filter", DATA / name, *reading["options"], *QUICK, "--output", steps)
    if "message_names" in reading:
        assert done.returncode == 2
        assert reading["message_names"] in done.stderr
        return
    assert done.returncode == 0, done.stderr
    y = [float(row["y"]) for row in csv.DictReader(steps.open()) if row["y"]]
    found = {"observations": len(y), "first": y[0], "last": y[-1], "min": min(y), "max": max(y)}
    assert found == pytest.approx({key: reading[key] for key in found}, rel=1e-6, abs=1e-12)


def test_minute_prices_give_finite_estimates_and_a_warning():
    result = summary("filter", DATA / "intraday_1min_zeros.txt", "--particles", "10000")
    assert 0 < result["parameters"]["sigma"]["mean"] < 3
    assert abs(result["log_likelihood"]) < 1e6
    assert any("exactly zero" in warning for warning in result["warnings"])
