import hashlib
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import svpf
from svpf._gpus import claim

SMALL = {"particles": 20_000, "warmup": 30}


def market(series, length=80):
    columns = {f"S/{k}": svpf.simulate(length, seed=k)["y"] for k in range(series)}
    return pd.DataFrame(columns).set_axis(pd.bdate_range("2020-01-01", periods=length))


def as_bytes(results):
    return {
        name: (
            result.steps.drop(columns="event").to_numpy().tobytes(),
            list(result.steps["event"]),
            list(result.steps.index),
            repr([result.log_likelihood, result.parameters, result.forecast, result.backtests]),
        )
        for name, result in results.items()
    }


def seed_of(name):
    """As the manual gives it."""
    return int(hashlib.sha256(f"1 {name}".encode()).hexdigest()[:12], 16)


def one_by_one(frame, **options):
    return as_bytes(
        {name: svpf.filter(frame[name], seed=seed_of(name), **SMALL, **options) for name in frame}
    )


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_changes_nothing(pool):
    frame = market(4)
    expected = one_by_one(frame, threads=2)  # Starts helper threads before the fork.
    with pool(2) as executor:
        batch = svpf.filter_many(frame, executor, threads=2, **SMALL)
    assert as_bytes(batch.results) == expected
    assert list(batch.results) == list(frame)


def test_a_bad_series_is_reported_and_the_rest_finish():
    frame = market(2).assign(flat=0.0, empty=np.nan, text="a")
    with pytest.warns(RuntimeWarning, match="2 series failed"), ProcessPoolExecutor(2) as executor:
        batch = svpf.filter_many(frame, executor, **SMALL)
    assert list(batch.results) == ["S/0", "S/1", "flat"]
    assert batch.table["var_99"]["flat"] == 0
    assert [type(error) for error in batch.errors.values()] == [ValueError, TypeError]


def test_the_command_and_python_share_a_store(command):
    prices = 100 * np.exp(market(2).cumsum() / 100)
    prices[:60].to_csv("old.csv")
    prices.to_csv("new.csv")
    flags = ["--particles", 20_000, "--warmup", 30, "--horizon", 3, "--json"]
    command("many", "old.csv", "--store", "store", *flags)
    whole = command("many", "new.csv", *flags)["series"]
    batch = svpf.filter_many(prices, store="store", prices=True, horizon=3, **SMALL)
    for name, row in batch.table.iterrows():
        assert row["seed"] == whole[name]["seed"] == seed_of(name)
        assert row["horizon_var_99"] == pytest.approx(whole[name]["horizon_forecast"]["var_99"])
    assert batch.steps.loc["S/1"].equals(batch.results["S/1"].steps)
    batch.report("page.html")
    assert "S/1" in Path("page.html").read_text()


def test_a_long_table_gives_what_the_wide_one_does():
    frame = market(2)
    tall = frame.rename_axis(index="date", columns="ticker").stack().rename("y")
    tall.to_csv("tall.csv")
    expected = one_by_one(frame)
    assert as_bytes(svpf.filter_many(tall, **SMALL).results) == expected
    assert as_bytes(svpf.filter_many(tall.reset_index(), by="ticker", **SMALL).results) == expected
    assert np.allclose(svpf.read("tall.csv", by="ticker"), frame)


def test_a_store_is_locked_while_it_is_in_use():
    class Meddling(ThreadPoolExecutor):
        def submit(self, *arguments):
            with pytest.raises(ValueError, match="in use by another run"):
                svpf.filter_many(market(1), store="store", **SMALL)
            return super().submit(*arguments)

    with Meddling(1) as executor:
        assert svpf.filter_many(market(1), executor, store="store", **SMALL).results
    assert svpf.filter_many(market(1), store="store", **SMALL).results


def test_bad_options_are_refused_once():
    with pytest.raises(ValueError, match="no parameter 'nu'"):
        svpf.filter_many(market(2), fixed={"nu": 5})
    with pytest.raises(ValueError, match="two columns"):
        svpf.filter_many(market(2).set_axis([1, "1"], axis=1))


def test_a_rerun_filters_only_what_is_new():
    frame = market(3)
    frame.iloc[:40, 1] = np.nan  # Listed later: its warm-up is not over at row 60.
    frame.iloc[45, 2] = np.nan
    expected = one_by_one(frame)
    with pytest.warns(RuntimeWarning, match="warm-up"):
        svpf.filter_many(frame[:60], checkpoints="store", **SMALL)
    for _ in range(2):
        assert as_bytes(svpf.filter_many(frame, checkpoints="store", **SMALL).results) == expected

    os.utime("store/S_0-61d8d369f9a9.csv", (0, 0))  # A row that is filtered again is written again.
    svpf.filter_many(frame, checkpoints="store", **SMALL)
    assert Path("store/S_0-61d8d369f9a9.csv").stat().st_mtime == 0


@pytest.mark.parametrize("first", [20, 60])
def test_a_rerun_takes_a_window_or_the_new_rows_alone(first):
    frame = market(1)
    svpf.filter_many(frame[:60], checkpoints="store", **SMALL)
    batch = svpf.filter_many(frame[first:], checkpoints="store", smooth=True, **SMALL)
    assert as_bytes(batch.results) == one_by_one(frame)
    assert len(batch.results["S/0"].smoothed) == len(frame)


def test_a_rerun_takes_rescaled_prices_and_keeps_its_first_mean():
    prices = 100 * np.exp(market(1).cumsum() / 100)
    options = {"checkpoints": "store", "prices": True, **SMALL}
    svpf.filter_many(prices[:60], demean=True, **options)
    steps = svpf.filter_many(prices[30:] / 2, demean=True, **options).results["S/0"].steps
    returns = market(1)["S/0"].iloc[1:]
    assert steps["y"].tolist() == pytest.approx((returns - returns.iloc[:59].mean()).tolist())
    with pytest.warns(RuntimeWarning, match="options differ"):
        svpf.filter_many(prices, **options)


def test_a_store_that_has_lost_rows_is_refused():
    svpf.filter_many(market(1), checkpoints="store", **SMALL)
    rows = Path("store/S_0-61d8d369f9a9.csv")
    rows.write_text(rows.read_text()[:-10])
    with pytest.warns(RuntimeWarning, match="lost rows.*S_0-61d8d369f9a9.svpf"):
        svpf.filter_many(market(1), checkpoints="store", **SMALL)


def test_a_kill_between_the_two_files_loses_nothing():
    frame = market(1)
    svpf.filter_many(frame[:50], checkpoints="store", **SMALL)
    checkpoint = Path("store/S_0-61d8d369f9a9.svpf")  # Users' folders rely on this name.
    earlier = checkpoint.read_bytes()
    svpf.filter_many(frame[:70], checkpoints="store", **SMALL)
    checkpoint.write_bytes(earlier)
    batch = svpf.filter_many(frame, checkpoints="store", **SMALL)
    assert as_bytes(batch.results) == one_by_one(frame)


def test_a_rerun_refuses_changed_history_and_changed_options():
    frame = market(2)
    svpf.filter_many(frame, checkpoints="store", **SMALL)
    with pytest.warns(RuntimeWarning, match="2 series failed.*options differ"):
        svpf.filter_many(frame, checkpoints="store", seed=2, **SMALL)
    frame.loc["2020-01-10", "S/1"] = 1.0
    with pytest.warns(RuntimeWarning, match="1 series failed.*history has changed.*2020-01-10"):
        svpf.filter_many(frame, checkpoints="store", **SMALL)


def test_workers_share_gpus_evenly_and_free_them(tmp_path):
    claims = [claim(["a", "b", "c"], tmp_path) for _ in range(4)]
    assert [index for index, _ in claims] == [0, 1, 2, 0]
    claims[1][1].close()
    claims.append(claim(["c", "a", "b"], tmp_path))  # The same GPUs, numbered otherwise.
    assert claims[-1][0] == 2
    for _, file in claims:
        file.close()


@pytest.mark.filterwarnings("ignore:.* series have `warnings`", "ignore::ResourceWarning")
def test_dask_gives_the_serial_bytes_even_when_a_worker_is_killed():
    frame = market(40, length=150)
    expected = as_bytes(svpf.filter_many(frame, **SMALL).results)
    assert len(expected) == 40
    done_at_kill = []

    def kill_half_way(pid):
        deadline = time.monotonic() + 120
        while len(list(Path("store").glob("*.svpf"))) < 20 and time.monotonic() < deadline:
            time.sleep(0.01)
        os.kill(pid, signal.SIGKILL)
        done_at_kill.append(len(list(Path("store").glob("*.svpf"))))

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        assert as_bytes(svpf.filter_many(frame, client, **SMALL).results) == expected

        pids = set(client.run(os.getpid).values())
        assert len(pids - {os.getpid()}) == 2
        killer = threading.Thread(target=kill_half_way, args=[pids.pop()])
        killer.start()
        batch = svpf.filter_many(frame, client, checkpoints="store", **SMALL)
        killer.join()
    assert 20 <= done_at_kill[0] < 40
    assert as_bytes(batch.results) == expected


def test_a_ragged_table_gives_what_the_command_does(command):
    prices = 100 * np.exp(market(2).cumsum() / 100).set_axis(["a", "b"], axis=1)
    prices.iloc[[30, 31, 55], 1] = np.nan
    prices.to_csv("ragged.csv")
    skip = f"b={prices.index[40]:%Y-%m-%d}"
    flags = [each for name, value in SMALL.items() for each in (f"--{name}", value)]
    expected = command("many", "ragged.csv", "--skip", skip, "--json", *flags)["series"]["b"]
    found = svpf.filter_many(svpf.read("ragged.csv", columns="all", skip=skip), **SMALL)
    assert found.results["b"].forecast == pytest.approx(expected["forecast"])


def test_news_of_an_unknown_name_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="not in the input: 'ZZZ'"):
        svpf.filter_many(market(1), events={"ZZZ": ["2020-01-10"]}, **SMALL)
