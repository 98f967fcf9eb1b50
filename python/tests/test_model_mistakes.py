"""A mistake in a model is a Python error with the user's line. None of these compiles anything."""

import math
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from own_models import Jumps, Named
from scipy import special, stats

import svpf
from svpf import models
from svpf._authoring import toolchain
from svpf.laws import Bernoulli, Exponential, Gamma, Normal, Poisson, StudentT

Y = np.random.default_rng(1).normal(size=200)


def edited(**members):
    return type("Edited", (Jumps,), members)()


MISTAKES = {
    "np.where(condition": {"transition": lambda self, x, data: x if x > 0 else -x},
    "np.minimum or np.maximum": {"transition": lambda self, x, data: max(x, 0)},
    "np.exp for math.exp": {"observation": lambda self, x, data: Normal(0, math.exp(x))},
    "`j0` is not supported": {"transition": lambda self, x, data: special.j0(x)},
    "`interp` is not supported": {"transition": lambda self, x, data: np.interp(x, [0], [1])},
    "np.choose": {"transition": lambda self, x, data: [1, 2][Bernoulli(0.5).draw()]},
    "Return the same names": {"transition": lambda self, x, data: {"h": x}},
    "has no part `h`": {"transition": lambda self, x, data: x.h},
    "must return a law or a value": {"transition": lambda self, x, data: None},
    "write `.draw()`": {"transition": lambda self, x, data: 2 * Normal(0, 1)},
    "Write `.draw()`": {"transition": lambda self, x, data: x + Normal(0, 1)},
    "must return a law of": {"observation": lambda self, x, data: x},
    "only a Bernoulli": {"observation": lambda self, x, data: Normal(Poisson(1).draw(), 1)},
    "write data.previous.y": {"transition": lambda self, x, data: data.y},
    "only one row back": {"transition": lambda self, x, data: data.previous.previous.y},
    "def transition(self, x, data)": {"transition": lambda self, x: x},
    "`sd` of the Normal is negative": {"transition": lambda self, x, data: Normal(x, -1)},
    "is not above 2": {"observation": lambda self, x, data: StudentT(2, 0, 1)},
    "reads the input 'news'": {"transition": lambda self, x, data: Normal(data.news, 1)},
    "must be a continuous law": {"rate": Poisson(3)},
    "needs two states": {"nearly_normal": True, "initial": lambda self: Normal(0, 1)},
}


@pytest.mark.parametrize("advice", MISTAKES)
def test_a_mistake_points_to_its_line_and_says_what_to_write(advice):
    with pytest.raises(svpf.ModelError) as caught:
        svpf.filter(Y, model=edited(**MISTAKES[advice]))
    said, where, line = str(caught.value).split("\n")
    assert advice in said and __file__ in where and advice in line


@pytest.mark.parametrize("prior", [stats.norm(0, 3), Normal, (0, 3), "normal"])
def test_a_prior_that_is_no_law_is_named(prior):
    class Wrong(Jumps):
        mu = prior

        def transition(self, x, data):
            return Normal(x, 1)

    with pytest.raises(svpf.ModelError, match=r"`mu` is no law(.|\n)*mu = prior"):
        svpf.filter(Y, model=Wrong())


def test_an_absent_input_is_named_beside_those_that_there_are():
    with pytest.raises(ValueError, match="reads the input 'β', and `inputs` has .*'other'"):
        svpf.filter(Y, model=Named(), inputs=pd.DataFrame({'x"); }\\': Y, "other": Y}))


def test_a_name_that_would_break_a_table_is_refused():
    for name in ("a,b", "time", "mu"):
        model = edited(
            initial=lambda self, name=name: {name: 0},
            transition=lambda self, x, data, name=name: {name: Normal(0, 1)},
            observation=lambda self, x, data: Normal(0, 1),
        )
        with pytest.raises(svpf.ModelError, match="give it another name"):
            model.explain()


METHODS = [
    (Jumps(), "with a grid"),
    (models.TwoRegimes(), "and 2 regimes"),
    (models.Svcj(), "mixture of 2 parts"),
    (models.Sv2(covariates="vix", lagged=False), "with the Gaussian filter"),
    (models.Rough(), "more continuous states than one"),
    (edited(transition=lambda self, x, data: StudentT(5, x, 1)), "its move is not normal"),
    (edited(transition=lambda self, x, data: Normal(x, np.exp(x))), "depends on the state"),
    (edited(transition=lambda self, x, data: Normal(x, np.exp(data.u))), "from `previous`"),
    (edited(transition=lambda self, x, data: Normal(x * (x > 0), 1)), "changes abruptly"),
    (edited(transition=lambda s, x, d: Normal(x - Exponential(1).draw(), 1)), "downwards"),
    (edited(initial=lambda self: np.log(Gamma(1).draw())), "Return one plain law"),
]


@pytest.mark.parametrize(("model", "words"), METHODS)
def test_a_model_explains_its_method(model, words):
    assert words in " ".join(model.explain().split())


def test_nearly_normal_is_checked():
    class Bent(models.Sv2):
        def transition(self, x, data):
            return {"x": Normal(x.x, 1), "fast": Normal(np.tanh(x.fast), 1)}

    with pytest.raises(svpf.ModelError, match="linear in the state 'fast'"):
        Bent().explain()


def test_the_source_works_out_a_constant_and_a_repeated_formula_once():
    def transition(self, x, data):
        return Normal(np.sin(x) * np.log(self.size) + np.sin(x), 1)

    constants, functions = edited(transition=transition).source.split("using Given")
    moves = functions.split(" transition(")[1].split("template")[0]
    assert "log(p[p_size])" in constants and "log(" not in moves and moves.count("sine(") == 1


def test_a_missing_compiler_gets_one_sentence(monkeypatch, tmp_path):
    for name in ("CXX", "SVPF_CXX"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with pytest.raises(
        RuntimeError, match=r"^a model .* needs a C\+\+ compiler, so install [^.]*$"
    ):
        svpf.filter(Y, model=Jumps(), backend="cpu")
    assert svpf.filter(Y[:110], particles=500, backend="cpu").observations == 110


def test_nvcc_from_pypi_is_found(monkeypatch, tmp_path):
    nvcc = tmp_path / "nvidia/cu13/bin/nvcc"
    nvcc.parent.mkdir(parents=True)
    shutil.copy(shutil.which("true"), nvcc)
    for name in ("CUDA_HOME", "CUDA_PATH"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", os.devnull)
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    assert toolchain.find_nvcc() == nvcc
    monkeypatch.setattr(toolchain, "_nvcc_places", lambda: [Path("nowhere")])
    with pytest.raises(RuntimeError, match="needs nvcc to run on the GPU, so install it"):
        toolchain.find_nvcc()
