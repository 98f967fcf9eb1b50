"""Old drivers, several GPUs and long launches, under the emulator."""

import csv
import json
import os
import re
import subprocess

import pytest
from harness import EMULATED, ROOT, SHARED, summary

EXAMPLE = [ROOT / "examples/eurusd.csv", "--to", "2015-06-30"]
FIXED = ["--fixed", "mu=-1,phi=0.95,sigma=0.2"]
DEVICE_TESTS = EMULATED.with_name("svpf_device_tests")
BOTH_VERSIONS = r"driver supports CUDA 12\.\d.*built with CUDA 13\.\d.*driver 580.*with CUDA 12"


def emulate(*command, **environment):
    command = list(map(str, [SHARED / "ptxemu/run", *command]))
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


@pytest.mark.parametrize(
    "job",
    [
        ["filter", *EXAMPLE],
        ["fit", *EXAMPLE, "--recursive"],
        ["tail", *FIXED, "--horizon", 2, "--loss", 1],
        ["tail", *EXAMPLE, "--horizon", 2, "--loss", 1],
    ],
)
def test_an_old_driver_is_named_once_with_both_versions_and_the_cure(job):
    done = emulate("--old-driver", EMULATED, *job, "--particles", 1000, "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["backend"] == "cpu"
    assert len(re.findall(BOTH_VERSIONS, done.stderr)) == 1
    assert len(re.findall(BOTH_VERSIONS, "\n".join(result["warnings"]))) == 1


@pytest.mark.parametrize("asked", [["--backend", "cuda"], ["--device", 0]])
def test_a_gpu_that_is_asked_for_is_never_replaced(asked):
    done = emulate("--old-driver", EMULATED, "filter", *EXAMPLE, *asked)
    assert done.returncode == 1
    assert re.search(BOTH_VERSIONS, done.stderr)


def test_a_hidden_gpu_is_warned_of_but_not_a_machine_without_a_driver():
    job = [EMULATED, "filter", *EXAMPLE, "--particles", 1000]
    assert "The GPU was not used" in emulate(*job, CUDA_VISIBLE_DEVICES="").stderr
    assert "GPU" not in emulate("--no-device", *job).stderr


@pytest.mark.parametrize(
    ("job", "contexts"),
    [(["devices"], []), (["filter", *EXAMPLE, "--particles", 1000, "--device", 1], [1])],
)
def test_no_other_gpu_gets_a_context(job, contexts, tmp_path):
    done = emulate("--devices", 2, "--stats", tmp_path / "stats.json", EMULATED, *job)
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "stats.json").read_text())["contexts"] == contexts


def test_a_filter_keeps_its_device():
    done = emulate("--devices", 2, DEVICE_TESTS, "--gtest_filter=Two*", SVPF_REQUIRE_TWO_GPUS="1")
    assert "[  PASSED  ] 3 tests" in done.stdout


@pytest.mark.parametrize("case", ["ManyFilters", "TheStepsOfLargeFilters"])
def test_a_launch_of_the_bank_has_a_bound(case, tmp_path):
    """Four multiprocessors take 2,048 of 4,200 small filters at once, and 128 of 300 steps."""
    stats = tmp_path / "stats.json"
    done = emulate("--stats", stats, DEVICE_TESTS, f"--gtest_filter=*ShareOut{case}*")
    assert "[  PASSED  ] 1 test" in done.stdout
    kernels = json.loads(stats.read_text())["kernels"]
    assert [each["launches"] for name, each in kernels.items() if "bank_kernel" in name] == [3]


@pytest.mark.parametrize(("more", "backend"), [([], "cpu"), (["--device", 0], "cuda")])
def test_a_fit_leaves_the_gpu_alone_unless_asked(more, backend):
    done = emulate(EMULATED, "fit", *EXAMPLE, "--fixed", "phi=0.95,sigma=0.2", "--json", *more)
    assert json.loads(done.stdout)["backend"] == backend


def test_a_longer_history_makes_no_longer_launches(tmp_path):
    def smooth(until, emulator):
        output = tmp_path / "smoothed.csv"
        job = [EXAMPLE[0], "--to", until, *FIXED, "--particles", 128, "--smooth", output]
        summary("filter", *job, emulator=emulator)
        return [float(row["x_mean"]) for row in csv.DictReader(output.open())]

    def span_of_a_launch(name):
        kernels = json.loads(stats.read_text())["kernels"]
        (kernel,) = (value for key, value in kernels.items() if name in key)
        return kernel["span_instructions"] / kernel["launches"]

    stats = tmp_path / "stats.json"
    spans = []
    for until in ("2016-12-30", "2024-12-31"):
        assert smooth(until, ["--stats", stats]) == pytest.approx(smooth(until, None), abs=1e-3)
        spans.append([span_of_a_launch("smoother_kernel")])
        job = ["fit", EXAMPLE[0], "--to", until, "--fixed", "phi=0.95,sigma=0.2"]
        found = summary(*job, emulator=["--stats", stats])["log_likelihood"]
        assert found == pytest.approx(summary(*job)["log_likelihood"], abs=0.01)
        spans[-1].append(span_of_a_launch("quadrature_kernel"))
    assert spans[1] == pytest.approx(spans[0], rel=0.3)


def test_the_main_job_agrees_with_cpu_at_a_million_particles():
    on_cuda = summary("filter", *EXAMPLE, "--particles", 2**20, emulator=[])
    on_cpu = summary("filter", *EXAMPLE, "--particles", 2**20)
    print("log-likelihoods:", on_cuda["log_likelihood"], on_cpu["log_likelihood"])
    assert on_cuda["refreshes"] > 0
    assert on_cuda["log_likelihood"] == pytest.approx(on_cpu["log_likelihood"], abs=0.02)
    for name, value in on_cpu["parameters"].items():
        assert on_cuda["parameters"][name] == pytest.approx(value, abs=0.05 * value["sd"])


def test_more_series_allocate_and_free_no_more(tmp_path):
    def allocations(columns):
        stats = tmp_path / "stats.json"
        book = [ROOT / "examples/euro_rates.csv", "--to", "2019-06-30", "--columns", columns]
        job = ["many", *book, "--particles", 300, "--threads", 1, "--backend", "cuda"]
        done = emulate("--stats", stats, EMULATED, *job)
        assert done.returncode == 0, done.stderr
        return json.loads(stats.read_text())["totals"]["mallocs"]

    names = (ROOT / "examples/euro_rates.csv").read_text().splitlines()[0].split(",")[1:]
    assert allocations(",".join(names[:4])) == allocations(names[0]) > 0
