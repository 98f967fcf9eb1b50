import inspect
import pickle
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import svpf

SMALL = {"particles": 3000, "model": "sv-t"}


@pytest.fixture
def result(returns):
    return svpf.filter(returns, horizon=5, paths=300, **SMALL)


def test_the_tables_are_the_commands(result, command):
    run = ["filter", "prices.csv", "--particles", 3000, "--model", "sv-t", "--horizon", 5]
    printed = command(*run, "--draws", "draws.csv", "--term-structure", "term.csv", "--json")
    command(*run, "--paths", "paths.csv", "--sample", 300)
    for name in ("intervals", "checks", "backtests"):
        assert getattr(result, name) == printed[name]
    term = result.term_structure.reset_index()
    assert term.to_dict("records") == printed["term_structure"]
    for name, table in {"draws": result.draws, "term": term, "paths": result.paths}.items():
        pd.testing.assert_frame_equal(table.rename_axis(None), pd.read_csv(f"{name}.csv"))


def test_draws_open_in_arviz_and_look_independent(result):
    with warnings.catch_warnings(action="ignore"):
        import arviz

        table = arviz.summary(result.to_arviz(), round_to="none")
    assert list(table.index) == ["x", "mu", "phi", "sigma", "nu"]
    for name, value in result.parameters.items():
        assert table.loc[name, "mean"] == pytest.approx(value["mean"], abs=0.05 * value["sd"])
    assert table["ess_bulk"].min() > 2000


def test_bands_keep_to_the_range_where_sds_do_not():
    series = svpf.simulate(400, fixed={"phi": 0.995, "sigma": 0.2})["y"]
    steps = svpf.filter(series, particles=3000).steps
    assert (steps["phi_mean"] + 1.645 * steps["phi_sd"]).max() > 1 > steps["phi_high"].max()


def test_plot_takes_axes(result):
    figure, axes = plt.subplots(2, 2)
    assert result.plot(["phi", "pit", "fan", "residual"], ax=axes) is figure
    band = axes[0, 0].collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == result.steps["phi_high"].max()
    assert list(axes[1, 0].lines[0].get_ydata()) == list(result.term_structure["volatility"])
    _, single = plt.subplots()
    result.plot(ax=single)
    assert single.get_ylabel() == "annual volatility"
    with pytest.raises(ValueError, match="one of `ax` for each"):
        result.plot(["phi", "pit"], ax=single)
    with pytest.raises(ValueError, match="has the charts returns"):
        result.plot("rho")
    plt.close("all")


def test_a_result_writes_the_report_after_pickling(result):
    pickle.loads(pickle.dumps(result)).report("report.html")
    page = Path("report.html").read_text()
    for part in ("EURUSD", "Density of the pits", "Cumulative loss", "nu at the end", "90% band"):
        assert part in page
    assert "nan" not in page


def test_a_result_of_an_earlier_release_writes_what_it_has(example):
    stored = example.parents[1] / "tests/released/stored/result.pickle"
    result = pickle.loads(stored.read_bytes())
    result.report("report.html")
    assert "given all the data" in Path("report.html").read_text()
    with pytest.raises(ValueError, match="no draws"):
        result.to_arviz()


def test_choose_is_the_commands(returns, command):
    with warnings.catch_warnings(action="ignore"):
        choice = svpf.choose(returns, ["sv", "sv-leverage"], particles=3000, fixed={"rho": -0.1})
    printed = command(
        *["choose", "prices.csv", "--models", "sv,sv-leverage", "--particles", 3000, "--json"],
        *["--fixed", "rho=-0.1", "--output", "leads.csv", "--report", "leads.html"],
    )
    assert "hardly tell them apart" in choice.warnings[0] == printed["warnings"][0]
    best = printed["ranking"][0]
    assert choice.best.model == printed["best"] == choice.table.index[0]
    assert choice.table["score"].iloc[0] == pytest.approx(choice.best.log_likelihood)
    assert choice.table["score_se"].iloc[0] == best["score_se"]
    assert choice.table["ahead_since"].iloc[0] == pd.Timestamp(best["ahead_since"])
    np.testing.assert_allclose(choice.leads, pd.read_csv("leads.csv", index_col=0), atol=1e-8)
    assert "Running lead" in Path("leads.html").read_text()
    assert choice.plot().axes[0].lines[0].get_ydata()[-1] == pytest.approx(best["lead"])


@pytest.mark.parametrize(
    "function",
    [getattr(svpf, name) for name in svpf.__all__ if inspect.isfunction(getattr(svpf, name))]
    + [svpf.Filter.__init__, svpf.Filter.load, svpf.Filter.summary],
)
def test_every_option_is_a_keyword_with_a_type_and_help(function):
    for name, parameter in inspect.signature(function).parameters.items():
        assert parameter.kind != parameter.VAR_KEYWORD
        if parameter.kind == parameter.KEYWORD_ONLY:
            assert parameter.annotation != parameter.empty
            assert f"    {name}: " in function.__doc__


def test_the_keywords_defaults_are_the_librarys():
    def defaults(function):
        return {name: each.default for name, each in inspect.signature(function).parameters.items()}

    usual = defaults(svpf.filter)
    for other in (svpf.Filter, svpf.filter_many, svpf.choose, svpf.simulate):
        shared = defaults(other).items()
        assert all(usual.get(name, value) == value for name, value in shared)
    shown = svpf.Filter(**defaults(svpf.Filter) | {"backend": "cpu"})
    assert pickle.dumps(svpf.Filter(backend="cpu")) == pickle.dumps(shown)
    unset = svpf.Filter(**dict.fromkeys(defaults(svpf.Filter)) | {"backend": "cpu"})
    assert pickle.dumps(svpf.Filter(backend="cpu")) == pickle.dumps(unset)


def test_smoothed_paths_are_the_commands_and_average_to_the_smoothed_volatility(command, returns):
    options = {"model": "sv2", "particles": 2000, "backend": "cpu"}
    result = svpf.filter(returns, smooth=True, smoothed_paths=400, **options)
    paths = result.smoothed_paths
    assert list(paths) == ["path", "time", "x", "fast", "volatility"]
    means = paths.groupby("time")["volatility"].mean()
    assert means.index.equals(returns.index)
    assert list(means) == pytest.approx(list(result.smoothed["volatility"]), rel=0.08)

    flags = [text for name, value in options.items() for text in (f"--{name}", value)]
    command("filter", "prices.csv", *flags, "--smoothed-paths", "past.csv", "--sample", 400)
    written = pd.read_csv("past.csv", parse_dates=["time"])
    pd.testing.assert_frame_equal(written, paths, check_dtype=False)
    book = svpf.filter_many({"a": returns}, smoothed_paths=2, **options)
    assert len(book.results["a"].smoothed_paths) == 2 * len(returns)
