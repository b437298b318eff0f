"""The same results however the work is divided."""

import sqlite3
from contextlib import closing

import fiona
import pandas as pd
import pytest

import higai
from higai.assessment.definition import Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.run import execute
from support import refusal, small_study


def assert_same(found, expected, exact, layers=None):
    assert list(found) == list(expected)
    for scenario in expected:
        for name in layers or set(expected[scenario]) - {"provenance"}:
            tolerance = {"check_exact": True} if exact else {"rtol": 1e-11, "atol": 0}
            pd.testing.assert_frame_equal(found[scenario][name], expected[scenario][name], obj=name, **tolerance)


@pytest.fixture(scope="module")
def serial(demo):
    return higai.run(demo / "assessment.toml", batch_size=1500)


def test_batch_size_changes_nothing_but_the_rounding_of_sums(demo, serial):
    whole = higai.load(demo / "results")
    assert_same(serial, whole, exact=False)
    assert_same(serial, whole, exact=True, layers=["water", "poles"])


def test_workers_give_the_serial_result(demo, serial):
    assert_same(higai.run(demo / "assessment.toml", workers=2, batch_size=1500), serial, exact=True)


def test_totals_only_leaves_out_just_the_features(demo, serial):
    found = higai.run(demo / "assessment.toml", totals_only=True, batch_size=1500)
    assert "water" not in fiona.listlayers(found["offshore"].path)
    assert_same(found, serial, exact=True, layers=["mesh", "municipalities", "summary", "breakdown"])


def test_scenarios_that_share_a_grid_give_what_each_gives_alone(tmp_path):
    path = small_study(tmp_path, ["a", "b"])
    path.write_text(path.read_text().replace("pl = 0", "pl = 20", 1))
    together = higai.run(path)["b"]
    alone = higai.run(small_study(tmp_path, ["b"]))["b"]
    pd.testing.assert_frame_equal(together["mesh"], alone["mesh"])
    definitions = []
    for result in (together, alone):
        with fiona.open(result.path, layer="mesh") as cells:
            assert len(cells) > len(list(cells.filter(bbox=(138, 34.6, 138.002, 34.668)))) == 1
        with closing(sqlite3.connect(result.path)) as connection:
            assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
            definitions.append(set(connection.execute("SELECT name, sql FROM sqlite_master")))
    assert definitions[0] == definitions[1]


@pytest.mark.slow
def test_a_cluster_gives_the_serial_result_even_if_a_worker_is_killed(demo, serial, tmp_path):
    import psutil
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path / "dask")}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster,
        Client(cluster) as client,
    ):
        address, killed = cluster.scheduler_address, []
        assert_same(higai.run(demo / "assessment.toml", scheduler=address, batch_size=1500), serial, exact=True)

        def kill_one_midway(stage, done, total):
            if str(stage) == "Assessing water" and done and not killed:
                holder = next(
                    worker for worker, keys in client.has_what().items() if any("unpack_job" in key for key in keys)
                )
                killed.append(client.run(lambda: psutil.Process().pid, workers=[holder])[holder])
                psutil.Process(killed[0]).kill()

        execution = Execution(scheduler=address, batch_size=1500)
        execute(Definition.from_file(demo / "assessment.toml"), tmp_path / "out", execution, kill_one_midway)
    assert killed
    assert_same(higai.load(tmp_path / "out"), serial, exact=True)


def test_bad_execution_settings(tmp_path):
    path = small_study(tmp_path)
    assert "1 or more" in refusal(higai.run, path, workers=0)
    assert "either workers or a scheduler" in refusal(higai.run, path, workers=2, scheduler="tcp://127.0.0.1:8786")
