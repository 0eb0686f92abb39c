"""Sweeps on a cluster of this machine's own."""

import os
import signal

import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import populace
from populace import _dask


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    # The scheduler serves its health page even with no dashboard.
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with LocalCluster(2, 1, processes=True, **local) as cluster, Client(cluster) as client:
        yield client


def assert_same_rows(left, right):
    left, right = (rows.drop(columns="wall_seconds") for rows in (left, right))
    pd.testing.assert_frame_equal(left, right, check_exact=True)


def test_a_worker_killed_on_the_way_loses_no_row(client, tmp_path, monkeypatch):
    note = tmp_path / "killed"

    class Fatal(WorkerPlugin):
        """The first worker to start its fifth trial kills itself."""

        started = 0

        def transition(self, key, start, finish, **details):
            self.started += finish == "executing"
            if self.started == 5:
                try:
                    note.touch(exist_ok=False)
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    monkeypatch.setattr(_dask, "_MAX_PENDING", 8)
    client.register_plugin(Fatal())
    grid = {"n": [100, 300], "epsilon": [0.1, 0.5], "trials": 6, "seed": 1}
    rows = populace.sweep(**grid, client=client, output=tmp_path / "sweep.csv")
    assert note.exists()
    assert_same_rows(rows, populace.sweep(**grid))
    assert len(pd.read_csv(tmp_path / "sweep.csv")) == len(rows) == 24
    assert populace.sweep(**grid, client=client, output=tmp_path / "sweep.csv").equals(rows)


def test_workers_need_no_copy_of_a_rules_file(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "decay.txt").write_text("A -> B k=2\n")
    grid = {"protocol": "decay.txt", "init": {"A": 50}, "trials": 4, "seed": 2, "counts": True}
    assert_same_rows(populace.sweep(**grid, client=client), populace.sweep(**grid))


def test_refuses_a_worker_of_another_version(client, monkeypatch):
    monkeypatch.setattr(populace._native, "VERSION", "0.0.1")
    with pytest.raises(RuntimeError, match="one version everywhere"):
        populace.sweep(n=10, trials=2, client=client)
