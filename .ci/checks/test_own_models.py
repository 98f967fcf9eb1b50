"""Models of a user's own: their mistakes, and a compiled one on real data and on cuda."""

import os
import subprocess

import pytest
from harness import DATA, EMULATED, NATIVE, ROOT, load, summary, svpf

MODELS = load("models.json")
LIMITS = {"svx": 0.25, "mssv": 0.25} | ({"svcj": 0.3} if "SVPF_LONG" in os.environ else {})


def series(name):
    more = ["--inputs", "volume,lag", "--prior", "mu=0:3"] if name == "svx" else []
    return [DATA / MODELS[name]["file"], *MODELS[name]["options"], *more]


def filtered(name, *options):
    return summary("filter", *series(name), "--model", NATIVE.with_name(f"{name}.so"), *options)


@pytest.mark.parametrize("name", LIMITS)
def test_a_module_has_the_exact_posterior_and_evidence(name):
    found, exact = filtered(name, "--particles", 20000), MODELS[name]
    errors = {
        key: round((found["parameters"][key]["mean"] - mean) / sd, 2)
        for key, (mean, sd) in exact["posterior"].items()
    }
    print(errors, found["log_evidence"] - exact["log_evidence"], found["filter_seconds"])
    assert max(map(abs, errors.values())) < LIMITS[name]
    assert found["log_evidence"] == pytest.approx(exact["log_evidence"], abs=1)


@pytest.mark.parametrize("name", ["mssv", "svcj"])
def test_a_module_has_the_exact_likelihood_and_a_risk_that_holds(name):
    values = dict(MODELS[name]["fixed"])
    exact = values.pop("log_likelihood")
    fixed = ",".join(f"{key}={value}" for key, value in values.items())
    found = filtered(name, "--particles", 200_000, "--fixed", fixed)
    assert found["log_likelihood"] == pytest.approx(exact, abs=0.3)
    for test in found["backtests"]:
        assert 0.5 < test["breaches"] / test["expected"] < 2.5


@pytest.mark.parametrize("name", MODELS)
def test_compare_checks_a_loaded_model_on_cuda(name):
    last, warmup = ("1980-01-14", 5) if name == "svcj" else ("2005-02-28", 20)
    options = ["--to", last, "--warmup", warmup, "--particles", 1001]
    module = EMULATED.with_name(f"{name}.so")
    done = svpf("compare", *series(name), *options, "--model", module, emulator=[])
    assert "The back ends agree" in done.stdout, done.stdout + done.stderr


SCALAR = "examples/linear_gaussian.hpp", "example::LinearGaussian"
VECTOR = "tests/support/own_models.hpp", "svpf::test::TwoTides"
MISTAKES = {
    "`name` should be": (SCALAR, "int name;"),
    "`parameters` should be": (SCALAR, "static constexpr int parameters = 3;"),
    "`takes` should have": (SCALAR, "static constexpr svpf::Takes takes{.inputs = 9};"),
    "`initial` should be": (SCALAR, "template <class R> R initial(svpf::Values<R>) const;"),
    "`transition` should be": (SCALAR, "template <class R> svpf::Normal<R> transition(R) const;"),
    "`log_observation` should be": (
        SCALAR,
        "double log_observation(double, double, svpf::Values<double>) const;",
    ),
    "`states` should be": (VECTOR, "static constexpr int states = 9;"),
    "`propagate` should be": (VECTOR, "void propagate() const;"),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_in_a_signature_gets_one_error_that_names_the_member(message):
    (header, base), member = MISTAKES[message]
    source = (
        f'#include "host/model/make_model.hpp"\n#include "{header}"\n'
        f"struct Mine : {base} {{ {member} }};\n"
        "template svpf::Model svpf::make_model(const Mine&);\n"
    )
    command = ["c++", "-std=c++20", "-fsyntax-only", f"-I{ROOT}", f"-I{ROOT}/include", "-xc++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True, check=False)
    (error,) = [line for line in done.stderr.splitlines() if "error:" in line]
    assert message in error
