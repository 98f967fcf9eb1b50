"""Run by .ci/python: three models in Python, against their exact answers on real data."""

import os

import pandas as pd
import pytest
from harness import DATA, load

import svpf
from svpf import models

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

EXACT = load("models.json")
WRITTEN = {
    "svx": models.Sv(ar=1, regressors="volume", covariates="volume", lagged=False),
    "mssv": models.TwoRegimes(),
    "svcj": models.Svcj(),
}
NAMES = {
    "gamma": "gamma_volume",
    "b0": "mean",
    "b1": "ar_1",
    "b2": "beta_volume",
    "lambda": "rate",
}
LIMITS = {"svx": 0.25, "mssv": 0.25} | ({"svcj": 0.3} if "SVPF_LONG" in os.environ else {})


def filtered(name, **options):
    path = DATA / EXACT[name]["file"]
    if name == "svcj":
        y = svpf.read(path, column="Adj Close")["1980":"1999"]
    else:
        table = pd.read_csv(path, index_col=0, parse_dates=True)
        y = table["y"]
        options |= {"inputs": table} if name == "svx" else {}
    return svpf.filter(y, model=WRITTEN[name], **options)


@pytest.mark.parametrize("name", LIMITS)
def test_a_model_has_the_exact_posterior_and_evidence(name):
    found, exact = filtered(name, particles=20_000), EXACT[name]
    errors = {
        key: round((found.parameters[NAMES.get(key, key)]["mean"] - mean) / sd, 2)
        for key, (mean, sd) in exact["posterior"].items()
    }
    print(name, errors, found.log_evidence - exact["log_evidence"])
    assert max(map(abs, errors.values())) < LIMITS[name]
    assert found.log_evidence == pytest.approx(exact["log_evidence"], abs=1)


def test_svcj_has_the_exact_likelihood():
    fixed = {NAMES.get(key, key): value for key, value in EXACT["svcj"]["fixed"].items()}
    exact = fixed.pop("log_likelihood")
    found = filtered("svcj", particles=200_000, fixed=fixed)
    assert found.log_likelihood == pytest.approx(exact, abs=0.3)
