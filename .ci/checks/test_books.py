"""Many series and portfolios on real panels. SVPF_LONG=1 takes every panel."""

import csv
import os

import numpy as np
import pandas as pd
import pytest
from harness import DATA, load, summary

PANELS = load("portfolios.json") | load("books.json")
LONG = "SVPF_LONG" in os.environ


@pytest.mark.parametrize("emulator", [None, [], ["--devices", 2]], ids=["cpu", "cuda", "two"])
def test_many_gives_the_rows_of_filter(emulator, tmp_path):
    wide = pd.read_csv(DATA / "panel_us20.csv", index_col=0, dtype=str)
    wide = wide.iloc[: 300 if emulator is None else 26, : 20 if emulator is None or LONG else 3]
    wide.to_csv(tmp_path / "wide.csv")
    wide.rename_axis(columns="ticker").stack().rename("close").to_csv(tmp_path / "long.csv")
    options = ["--model", "sv2", "--particles", 1000, "--warmup", 20, "--output", tmp_path / "rows"]
    found = summary("many", tmp_path / "wide.csv", *options, emulator=emulator)
    rows = (tmp_path / "rows").read_text()
    summary("many", tmp_path / "long.csv", "--by", "ticker", *options, emulator=emulator)
    assert (tmp_path / "rows").read_text() == rows
    expected = []
    for name in wide:
        own = ["--column", name, "--seed", found["series"][name]["seed"]]
        summary("filter", tmp_path / "wide.csv", *own, *options, emulator=emulator)
        expected += [f"{name},{line}" for line in (tmp_path / "rows").read_text().splitlines()[1:]]
    assert rows.splitlines()[1:] == expected


def book_rows(path, weights, folder):
    """With a unit of money in all, so that 100 pnl is in the units of the returns."""
    names = pd.read_csv(path, index_col=0, nrows=0).columns
    pd.DataFrame({"series": names, "value": weights}).to_csv(folder / "holdings.csv", index=False)
    options = ["--holdings", folder / "holdings.csv", "--particles", 10000]
    options += ["--store", folder / "store", "--output", folder / "rows.csv"]
    found = summary("portfolio", path, *options)
    assert found["forecast"]["standard_error"]["var_99"] < 0.01 * found["forecast"]["var_99"]
    assert found["approximation"] == pytest.approx(1, abs=0.1)
    rows = list(csv.DictReader((folder / "rows.csv").open()))[999:]
    return {name: np.array([float(row[name]) for row in rows]) for name in list(rows[0])[1:]}


def test_the_joint_score_and_the_value_at_risk(tmp_path):
    breaches, expected, pinballs = 0, 0, []
    for name in PANELS if LONG else ["fx8", "etf12"]:
        panel = PANELS[name]
        size = pd.read_csv(DATA / panel["file"], index_col=0, nrows=0).shape[1]
        signs = (-1.0) ** np.arange(size)
        (tmp_path / name).mkdir()
        for kind, weights in {"long": np.ones(size), "long_short": signs - signs.mean()}.items():
            rows = book_rows(DATA / panel["file"], weights / size, tmp_path / name)
            gap = 100 * (rows["pnl"][1:] + rows["var_99"][:-1])
            pinballs.append(np.mean(gap * (0.01 - (gap < 0))) / panel["best_pinball"][kind])
            assert rows["breach_99"][1:].sum() == np.sum(gap < 0)
            breaches, expected = breaches + np.sum(gap < 0), expected + len(gap) / 100
            print(f"{name} {kind}: {np.sum(gap < 0)} breaches, pinball {pinballs[-1]:.3f}")
        if "rivals" not in panel:
            continue
        score = rows["log_pred"][1:].sum()
        lead = score - max(panel["rivals"].values())
        print(f"{name}: {lead:+.0f} on the best rival, {score - panel['trial']:+.0f} on the trial")
        assert lead > 0
        assert score > panel["trial"] - 30
    assert breaches == pytest.approx(expected, rel=0.2)
    assert np.mean(pinballs) < 1.01


@pytest.mark.skipif(not LONG, reason="a unit test has a gap that all share")
def test_on_the_dates_that_all_markets_share_it_leads_dcc(tmp_path):
    pd.read_csv(DATA / "panel_world9.csv", dtype=str).dropna().to_csv(
        tmp_path / "p.csv", index=False
    )
    rival = PANELS["world9"]["shared_dates"]
    scores = book_rows(tmp_path / "p.csv", np.ones(9) / 9, tmp_path)["log_pred"]
    lead = scores[-rival["days"] :].sum() - rival["dcc_copula"]
    print(f"{lead:+.0f} on DCC")
    assert lead > 0
