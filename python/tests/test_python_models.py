"""A model in Python works wherever a built-in one's name does."""

import io
import os
import pickle
import re
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from own_models import Jumps, Named, Steady
from scipy import stats

import svpf
from svpf import models
from svpf.laws import Normal, Uniform

pytestmark = pytest.mark.filterwarnings("ignore:The.*(cloud|refresh|extreme):RuntimeWarning")

KNOWN = {"mu": -1.0, "phi": 0.9, "sigma2": 0.09, "rate": 0.02, "size": 3.0}
SMALL = {"model": Jumps(), "particles": 2000}


@pytest.fixture(scope="module", autouse=True)
def compiled(tmp_path_factory):
    """With every kernel, so that no other test waits."""
    path = tmp_path_factory.mktemp("compiled") / "jumps.so"
    svpf.compile(Jumps(), path)
    return path


@pytest.fixture
def y():
    dates = pd.bdate_range("2020-01-01", periods=300)
    return svpf.simulate(300, model=Jumps(), fixed=KNOWN)["y"].set_axis(dates)


def test_a_resume_a_pickle_and_a_split_give_the_same_rows(y):
    y.iloc[[120, 121, 200]] = np.nan
    options = SMALL | {"ahead": [5], "events": [y.index[150]]}
    whole = svpf.filter(y, **options).steps
    online = svpf.Filter(**options)
    rows = [online.update(y[:50]), (online := pickle.loads(pickle.dumps(online))).update(y[50:123])]
    online.save("saved.svpf")
    rows.append(svpf.Filter.load("saved.svpf", model=Jumps()).update(y[123:]))
    pd.testing.assert_frame_equal(pd.concat(rows[1:]), whole, check_freq=False, check_names=False)
    assert "news" in whole["event"].iloc[150] and whole.filter(like="var_").notna().all(axis=None)


def test_an_edited_model_does_not_resume(y):
    online = svpf.Filter(**SMALL)
    online.update(y[:110])
    online.save("saved.svpf")
    edited = Jumps()
    edited.size = Normal(3, 1)
    with pytest.raises(ValueError, match="has been edited.*parameter size"):
        svpf.Filter.load("saved.svpf", model=edited, backend="reference")


def test_the_command_takes_the_file_or_what_was_compiled(y, command, compiled):
    y.to_csv("y.csv")
    expected = svpf.filter(svpf.read("y.csv", prices=False), **SMALL)
    file = Path(__file__).with_name("own_models.py")
    for model in (f"{file}:Jumps", compiled):
        found = command(
            "filter", "y.csv", "--returns", "--model", model, "--particles", 2000, "--json"
        )
        assert (found["model"], found["log_evidence"]) == ("Jumps", expected.log_evidence)
    Path("bad.py").write_text("import svpf\nclass Bad(svpf.Model):\n  def initial(self): 1 / 0\n")
    with pytest.raises(AssertionError, match=r"ZeroDivisionError(.|\n)*line 3"):
        command("filter", "y.csv", "--model", "bad.py:Bad")
    with pytest.raises(AssertionError, match="names no model; give bad.py:Bad"):
        command("filter", "y.csv", "--model", "bad.py:Good")


def futures(count, periods, first):
    """Plain simulation in NumPy, from these log-variances."""
    random = np.random.default_rng(1)
    x, returns = random.choice(first, count), []
    for _ in range(periods):
        x = -1 + 0.9 * (x + 1) + 0.3 * random.normal(size=count)
        variance = np.exp(x) + 9 * (random.random(count) < 0.02)
        returns.append(np.sqrt(variance) * random.normal(size=count))
    return np.cumsum(returns, axis=0)


def test_every_forecast_agrees_with_plain_simulation(y):
    options = SMALL | {"particles": 50_000, "fixed": KNOWN}
    found = svpf.filter(y, **options, horizon=5, ahead=[5], paths=4000, draws=50_000)
    sums = futures(1_000_000, 5, found.draws["x"].to_numpy())
    for forecast, own, tolerance in [
        (found.forecast, sums[0], 0.02),
        (found.horizon_forecast, sums[4], 0.02),
        (found.ahead["5"], sums[4], 0.07),
    ]:
        edge = np.quantile(own, 0.01)
        expected = {"variance": own.var(), "var_99": -edge, "es_99": -own[own < edge].mean()}
        assert {name: forecast[name] for name in expected} == pytest.approx(expected, rel=tolerance)
    sds = np.sqrt(found.periods_per_year * (np.exp(found.draws["x"]) + 0.18))
    expected = {"mean": sds.mean(), "low": sds.quantile(0.05), "high": sds.quantile(0.95)}
    assert found.volatility == pytest.approx(expected, rel=0.03)
    assert found.paths.groupby("step")["volatility"].mean().to_numpy() == pytest.approx(
        found.term_structure["volatility"].to_numpy(), rel=0.02
    )
    rare = svpf.tail(y, **options, horizon=5, loss=9, paths=10)
    assert rare.probability == pytest.approx((sums.min(axis=0) < -9).mean(), rel=0.2)
    assert (rare.paths.groupby("path")["cumulative"].last() <= -9).all()


def test_a_tail_far_beyond_plain_simulation_has_its_closed_form():
    model = Steady(lambda: Normal(0, 2))
    found = svpf.tail(model=model, horizon=1, loss=14, particles=100_000, backend="reference")
    assert found.probability == pytest.approx(stats.norm.sf(7), abs=4 * found.standard_error)
    assert found.standard_error < 0.15 * found.probability


def test_the_fit_the_past_the_report_and_a_ranking(y):
    free = {name: value for name, value in KNOWN.items() if name != "mu"}
    fit = svpf.fit(y, model=Jumps(), fixed=free)
    levels = pd.DataFrame([free | {"mu": mu} for mu in np.linspace(-2, 0, 201)])
    curve = svpf.log_likelihood(y, Jumps(), levels)
    assert fit.parameters["mu"]["estimate"] == pytest.approx(levels["mu"][curve.idxmax()], abs=0.01)

    choice = svpf.choose(y, ["sv", Jumps()], particles=2000, smooth=True, smoothed_paths=300)
    own = choice.results["Jumps"]
    means = own.smoothed_paths.groupby("time")["volatility"].mean()
    assert means.to_numpy() == pytest.approx(own.smoothed["volatility"].to_numpy(), rel=0.1)
    own.report("page.html")
    assert "Density of the pits" in Path("page.html").read_text() and own.plot().axes


def test_many_series_a_store_other_processes_and_a_portfolio(y):
    frame = pd.DataFrame({"a": y, "b": y[::-1].to_numpy()})
    whole = svpf.filter_many(frame, **SMALL)
    svpf.filter_many(frame[:200], store="store", **SMALL)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        later = svpf.filter_many(frame, pool, store="store", **SMALL)
    assert later.table["log_evidence"].tolist() == whole.table["log_evidence"].tolist()

    with Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        spread = svpf.filter_many(frame, client, **SMALL)
    assert spread.table["log_evidence"].tolist() == whole.table["log_evidence"].tolist()

    book = svpf.portfolio(frame[["a"]], {"a": 100}, horizon=5, model=Jumps(), particles=20_000)
    alone = svpf.filter(y, horizon=5, model=Jumps(), particles=20_000)
    for own, expected in (
        (book.forecast, alone.forecast),
        (book.horizon_forecast, alone.horizon_forecast),
    ):
        assert own["var_99"] == pytest.approx(-100 * np.expm1(-expected["var_99"] / 100), rel=0.07)


@pytest.mark.filterwarnings("ignore:.*returns:RuntimeWarning")
def test_names_stay_text_and_inputs_go_by_their_dates(command):
    random = np.random.default_rng(1)
    dates = pd.bdate_range("2020-01-01", periods=80)
    table = pd.DataFrame(random.normal(size=(80, 3)), dates, ["β", "unused", 'x"); }\\'])
    known = {"class": 0.4, "β": -0.7}
    y = svpf.simulate(model=Named(), fixed=known, inputs=table)["y"]
    pushes = (0.4 * table.iloc[:, 2] - 0.7 * table["β"]).shift(fill_value=0)
    mean, variance, exact = 0, 1, []
    for push, rest in zip(pushes, y - 0.3 * y.shift(fill_value=0), strict=True):  # Kalman's filter
        mean, variance = 0.8 * mean + push, 0.64 * variance + 0.25
        exact.append((mean, np.sqrt(variance + 0.04), rest))
        gain = variance / (variance + 0.04)
        mean, variance = mean + gain * (rest - mean), 0.04 * gain
    means, sds, rests = np.array(exact).T

    options = {"model": Named(), "inputs": table[::-1].sort_index(), "particles": 50_000}
    on_grid = svpf.log_likelihood(y, Named(), known, inputs=table)[0]
    assert on_grid == pytest.approx(stats.norm.logpdf(rests, means, sds).sum(), abs=0.01)
    found = svpf.filter(y[:-1], fixed=known, **options, horizon=2, future_inputs=table[-2:])
    assert found.model == Named.name and list(found.states) == ["a b"]
    assert found.steps["pit"][1:].to_numpy() == pytest.approx(
        stats.norm.cdf(rests, means, sds)[1:-1], abs=0.02
    )
    losses = stats.norm.ppf(0.99) * sds - means - (y - rests)
    assert found.steps["var_99"].to_numpy() == pytest.approx(losses[1:].to_numpy(), abs=0.05)
    assert found.term_structure["var_99"][1] == pytest.approx(losses.iloc[-1], abs=0.03)

    table.iloc[7, 0] = np.nan
    with pytest.raises(ValueError, match=r"'β'.*2020-01-10|2020-01-10.*'β'"):
        svpf.filter(y, fixed=known, **options | {"inputs": table})


class Fragile(svpf.Model):
    mu = Normal(0, 1)

    def initial(self):
        return Normal(0, 1)

    def transition(self, x, data):
        return Normal(self.mu, data.previous.spread + 1)

    def observation(self, x, data):
        return Uniform(-np.exp(x) - 5, 5)


@pytest.mark.parametrize("fixed", [{}, {"mu": 0}])
def test_a_law_that_does_not_exist_and_a_return_without_a_density_are_dated(y, fixed):
    inputs = pd.DataFrame({"spread": 0.0}, y.index)
    options = {"model": Fragile(), "fixed": fixed, "particles": 200, "backend": "reference"}
    y = y.clip(-4, 4)
    with pytest.raises(RuntimeError, match="can explain observation 2020-01-13"):
        svpf.filter(y.mask(y.index == "2020-01-13", 6), inputs=inputs, **options)
    inputs.loc["2020-01-09"] = -3
    with pytest.raises(
        RuntimeError, match="2020-01-10.*`transition`, the `sd` of the Normal is neg"
    ):
        svpf.filter(y, inputs=inputs, **options)


SCRIPT = """
import svpf
class Walk(svpf.Model):
    initial = lambda self: 0
    transition = lambda self, x, data: svpf.laws.Normal(x, 1)
    observation = lambda self, x, data: svpf.laws.Normal(x, 1)
print(svpf.simulate(5, model=Walk())["y"].sum())
"""


def test_processes_share_one_compilation_and_replace_a_damaged_one(tmp_path):
    def start():
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-c", SCRIPT], env=environment, text=True, **pipes)

    answers, said = zip(*[each.communicate() for each in [start() for _ in range(3)]], strict=True)
    assert len(set(answers)) == 1 and "".join(said).count("compiling the model 'Walk'") == 1
    (module,) = tmp_path.glob("svpf/*/*.so")
    module.write_bytes(module.read_bytes()[:5000])
    answer, said = start().communicate()
    assert answer == answers[0] and "compiling" in said


class Impatient(io.StringIO):
    """Presses Ctrl-C when a refresh first shows its progress."""

    def write(self, text):
        first = "refreshing at" in text and "refreshing at" not in self.getvalue()
        super().write(text)
        if first:
            os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_stops_a_long_refresh_and_the_filter_goes_on(monkeypatch):
    y = svpf.simulate(50_000, model=models.Rough())["y"]
    online = svpf.Filter(model=models.Rough(), particles=5000, threads=1, risk=False)
    monkeypatch.setattr(sys, "stderr", screen := Impatient())
    with pytest.raises(KeyboardInterrupt):
        online.update(y, progress=True)
    assert re.search(r"refreshing at \d+: pass \d+", screen.getvalue())
    assert 100 < online.count < len(y)
    copy = pickle.loads(pickle.dumps(online))
    assert copy.summary().observations == online.count
