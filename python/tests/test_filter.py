import math
import os
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svpf

SMALL = {"particles": 2000, "warmup": 30, "backend": "cpu"}
FLAGS = ["--particles", 2000, "--warmup", 30, "--backend", "cpu"]
KNOWN = {"mu": -1.0, "phi": 0.9, "sigma": 0.2}


def test_constant_volatility_has_the_normal_likelihood():
    y = np.array([0.5, np.nan, -1.0, 2.0])
    result = svpf.filter(y, fixed={"mu": 0, "phi": 0, "sigma": 1e-6}, particles=100)
    assert result.log_likelihood == pytest.approx(-1.5 * math.log(2 * math.pi) - 5.25 / 2, abs=1e-4)
    assert result.forecast["var_99"] == pytest.approx(2.32635, abs=1e-3)
    assert result.steps["event"][1] == "missing"
    assert result.observations == 3


def test_every_kind_of_option_reaches_the_library(command, prices):
    flags = "--model sv-t --fixed nu=6 --prior mu=-2:1,phi=15:2 --levels 0.95,0.975 --no-refresh"
    flags += " --ess-threshold 0.7 --seed 5 --periods-per-year 260 --demean --horizon 3"
    expected = command(
        "filter", "prices.csv", "--json", "--smooth", "s.csv", *flags.split(), *FLAGS
    )
    result = svpf.filter(
        prices,
        prices=True,
        demean=True,
        horizon=3,
        smooth=True,
        model="sv-t",
        fixed={"nu": np.float64(6)},
        prior={"mu": (-2, 1), "phi": (15, 2)},
        levels=np.array([0.95, 0.975]),
        refresh=False,
        ess_threshold=0.7,
        seed=5,
        periods_per_year=260,
        bandwidth=None,
        **SMALL,
    )
    for field in ("parameters", "volatility", "forecast", "horizon_forecast"):
        assert getattr(result, field) == expected[field]
    np.testing.assert_allclose(result.smoothed, pd.read_csv("s.csv", index_col=0), rtol=1e-8)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        lambda y: np.repeat(y, 2)[::2],
        lambda y: y.astype(np.float32),
        lambda y: np.ma.array(np.nan_to_num(y, nan=99), mask=np.isnan(y)),
        lambda y: pd.Series(y, index=list("dcba"), dtype="Float64"),
        lambda y: pd.Series(y, index=pd.period_range("2020-01", periods=4, freq="M")),
        lambda y: pd.Series(y, pd.date_range("2020-03-27", periods=4, tz="Europe/Paris")),
    ],
)
def test_any_container_of_numbers_gives_the_same_on_its_own_index(convert):
    y = np.array([0.5, np.nan, -1.0, 0.25])
    given = convert(y)
    result = svpf.filter(given, fixed=KNOWN, particles=100)
    assert result.log_likelihood == svpf.filter(y, fixed=KNOWN, particles=100).log_likelihood
    assert result.steps.index.equals(pd.Series(given).index)
    assert len(result.plot().axes) == 2


def test_a_missing_price_is_spanned_by_the_next_return():
    result = svpf.filter(pd.Series([100, np.nan, 110, 99]), prices=True, fixed=KNOWN | {"mu": 4})
    assert result.steps["y"].to_dict() == pytest.approx({2: 9.531018, 3: -10.536052})


@pytest.mark.parametrize(
    ("data", "options", "error", "cause"),
    [
        ([0.1], {"partcles": 5}, TypeError, "unexpected keyword argument 'partcles'"),
        ([0.1], {"refresh": "no"}, TypeError, "True or False"),
        ([0.1], {"particles": 0}, ValueError, "`particles`: give a whole number"),
        ([0.1], {"ess_threshold": 2}, ValueError, "`ess_threshold` is a share"),
        ([0.1], {"fixed": {"phi": 1}}, ValueError, "between -1 and 1"),
        ([0.1], {"horizon": 0}, ValueError, "`horizon`"),
        ([], {}, ValueError, "nothing to filter"),
        ([0.1, np.inf], {}, ValueError, "index 1 is inf"),
        ([1.0, 0.0], {"prices": True}, ValueError, "index 1 is 0.0"),
        (["0.1"], {}, TypeError, "must hold numbers"),
        ([True], {}, TypeError, "must hold numbers"),
        ("prices.csv", {}, TypeError, "svpf.read"),
        (np.ones((3, 2)), {}, ValueError, "filter_many"),
        (pd.Series(0.1, pd.to_datetime(["2020-01-03", "2020-01-02"])), {}, ValueError, "must rise"),
        (pd.Series(0.1, ["2020-01-03", "2020-01-02"]), {}, ValueError, "must rise"),
        ([0.1, 1e30], {"fixed": KNOWN, "particles": 10}, RuntimeError, "observation 2"),
    ],
)
def test_bad_input_raises_pythons_own_exceptions(data, options, error, cause):
    with pytest.raises(error, match=cause):
        svpf.filter(data, **options)


def test_advice_is_a_warning_that_points_at_the_caller(prices):
    with pytest.warns(RuntimeWarning, match="look like prices") as caught:
        result = svpf.filter(prices, **SMALL)
    assert caught[0].filename == __file__
    assert "prices=True" in result.warnings[0]


def test_a_result_shows_itself_and_pickles(returns):
    result = pickle.loads(pickle.dumps(svpf.filter(returns, smooth=True, **SMALL)))
    assert "Volatility" in repr(result)
    assert "<th" in result._repr_html_()
    assert [chart.get_ylabel().split()[0] for chart in result.plot().axes[2:]] == list(KNOWN)


def test_updates_saves_and_pickles_change_nothing(returns):
    whole = svpf.filter(returns, **SMALL)
    online = svpf.Filter(**SMALL)
    rows = [online.update(returns[:10])]
    with pytest.warns(RuntimeWarning, match="warm-up"):
        assert online.summary().observations == 10
    online = pickle.loads(pickle.dumps(online))
    rows.append(online.update(returns[10:100]))
    online.save("state.svpf")
    online = svpf.Filter.load("state.svpf", backend="cpu", threads=1)
    rows += [online.update(returns[t : t + 1]) for t in range(100, len(returns))]
    assert len(rows[0]) == 0
    pd.testing.assert_frame_equal(pd.concat(rows[1:]), whole.steps, check_exact=True)
    assert online.summary().forecast == whole.forecast
    with pytest.raises(ValueError, match="has reached 2024-12-31"):
        online.update(returns[-1:])


def test_a_single_return_gives_a_single_row():
    online = svpf.Filter(fixed=KNOWN, particles=100)
    assert [list(online.update(y).index) for y in (0.5, np.nan, np.float32(1))] == [[1], [2], [3]]


@pytest.mark.parametrize("demean", [[], ["--demean"]])
def test_checkpoints_pass_between_python_and_the_command(command, returns, demean):
    command("filter", "prices.csv", "--to", "2024-05-31", "--checkpoint", "state", *demean, *FLAGS)
    resume = ["filter", "prices.csv", "--json", "--backend", "cpu", "--resume"]
    expected = command(*resume, "state")

    online = svpf.Filter.load("state", backend="cpu")
    online.update(returns["2024-06-01":"2024-09-30"])
    online.save("later")
    resumed = command(*resume, "later")
    assert resumed["observations"] == len(returns)
    assert resumed["parameters"] == expected["parameters"]


def test_the_command_warns_that_an_undated_checkpoint_cannot_tell_old_rows(command, returns):
    online = svpf.Filter(**SMALL)
    online.update(returns.to_numpy()[:50])
    online.save("state")
    resumed = command("filter", "prices.csv", "--json", "--resume", "state")
    assert resumed["observations"] == 50 + len(returns)
    assert "every row was taken as new" in resumed["warnings"][0]


def test_checkpoint_files_are_guarded(prices):
    with pytest.raises(FileNotFoundError):
        svpf.Filter.load("absent")
    with pytest.raises(ValueError, match="not an svpf checkpoint"):
        svpf.Filter.load("prices.csv")
    with pytest.raises(OSError, match="is not a checkpoint"):
        svpf.Filter(**SMALL).save("prices.csv")
    assert Path("prices.csv").read_text() == prices.to_csv()


def ctrl_c_soon():
    """From another thread, which can only run if the filter has released the GIL."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()


def test_ctrl_c_stops_a_filter_and_leaves_it_whole():
    y = svpf.simulate(1_000_000, fixed=KNOWN)["y"].to_numpy()
    options = {"fixed": KNOWN, "particles": 100_000, "risk": False}
    online = svpf.Filter(**options)
    with pytest.raises(KeyboardInterrupt):
        ctrl_c_soon()
        online.update(y)
    count = online.count
    assert count < len(y)
    rows = online.update(y[count])
    np.testing.assert_array_equal(rows["ess"], svpf.filter(y[: count + 1], **options).steps["ess"])


@pytest.mark.parametrize(
    "work",
    [
        lambda: svpf.tail(fixed=KNOWN, horizon=10_000, loss=900),
        lambda: svpf.fit(np.sin(np.arange(100_000)), recursive=True, particles=1_000_000),
    ],
)
def test_ctrl_c_stops_the_other_long_jobs(work):
    with pytest.raises(KeyboardInterrupt):
        ctrl_c_soon()
        work()


def test_ctrl_c_stops_a_read_before_the_input_ends():
    source, sink = os.pipe()
    with open(source, "rb"), open(sink, "wb") as writer:
        give_up = threading.Timer(60, writer.close)
        give_up.start()
        with pytest.raises(KeyboardInterrupt):
            ctrl_c_soon()
            svpf.read(f"/dev/fd/{source}")
        give_up.cancel()
        assert not writer.closed


def test_progress_shows_only_when_asked_or_watched(returns, capsys):
    svpf.filter(returns, **SMALL)
    assert capsys.readouterr().err == ""
    svpf.filter(returns, progress=True, **SMALL)
    assert f"/{len(returns)}" in capsys.readouterr().err


def test_two_factors_are_as_the_command_gives_them(command, returns):
    expected = command("filter", "prices.csv", "--json", "--model", "sv2", *FLAGS)
    result = svpf.filter(returns, model="sv2", smooth=True, **SMALL)
    assert result.states == expected["states"]
    assert result.log_likelihood_se == expected["log_likelihood_se"] > 0
    assert result.steps["fast_mean"].iloc[-1] == result.states["fast"]["mean"]
    assert len(result.plot().axes) >= 12
