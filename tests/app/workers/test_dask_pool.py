"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest
from corpora import DEMO, heard
from polars.testing import assert_frame_equal

from lenite import LeniteError, Study, lazy

distributed = pytest.importorskip("distributed")
dask_pool = lazy.dask_pool

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def until(condition):
    for _ in range(6000):
        if result := condition():
            return result
        time.sleep(0.02)
    raise TimeoutError


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            process = subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"OMP_NUM_THREADS": "1"})
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        start("scheduler", "--port", 0, "--scheduler-file", file)
        address = json.loads(until(lambda: file.exists() and file.read_text()))["address"]
        workers = [start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def test_a_cluster_that_loses_a_worker_gives_what_one_machine_gives(cluster, demo_study, tmp_path):
    client, workers = cluster
    study = Study(tmp_path / "s.duckdb")

    def kill_one_at_work():
        until(lambda: all(client.processing().values()))
        workers[0].kill()

    killer = threading.Thread(target=kill_one_at_work)
    killer.start()
    report = study.run(DEMO, scheduler=client.scheduler.address)
    killer.join()
    assert workers[0].poll() is not None
    assert report.problems == ()
    assert heard(study) == heard(demo_study)
    assert_frame_equal(report.rates, demo_study.rates(), abs_tol=1e-4)


def test_an_address_with_no_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(dask_pool, "SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:  # bound, so that no other program has the port, but not listening
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(LeniteError, match="No Dask scheduler answers"):
            dask_pool.DaskPool(f"tcp://127.0.0.1:{ours.getsockname()[1]}")
