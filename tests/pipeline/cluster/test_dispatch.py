"""What Dask's scheduling is trusted with, on real workers."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster, Status

import pipeline
from pipeline.cluster import dispatch
from pipeline.worker import tasks
from tests.processes import wait_for
from tests.rows import assert_same_rows, rows_of

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
# Each instance is slow until the file `go` exists.
SLOW = """
import os, time
def slow(instance, start):
    time.sleep(0 if os.path.exists({go!r}) else 0.1)
    return start
"""


@pytest.fixture
def slow(tmp_path):
    Path("mine.py").write_text(SLOW.format(go=str(tmp_path / "go")))
    return {"algorithms": "mine.py:slow", "instances": {"nodes": 9, "count": 2000}}


@pytest.fixture
def start(_fork_server):
    """Starts a run in the background, on a cluster of this test's own."""
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster, ThreadPoolExecutor() as pool:
        client = Client(cluster, set_as_default=False)

        def start(experiment):
            return pool.submit(pipeline.run, experiment, "out", client=client, report=False)

        start.cluster, start.client = cluster, client
        with client:
            yield start


def busy(client):
    return [worker for worker, keys in client.processing().items() if keys]


def test_an_adaptive_cluster_grows_from_nothing_and_workers_may_retire(start, slow):
    start.cluster.adapt(minimum=0, maximum=3, interval="200ms")
    running = start(slow)
    wait_for(lambda: len(busy(start.client)) == 3)
    start.client.retire_workers(busy(start.client)[:1])
    Path("go").touch()
    assert running.result(90).computed == len(rows_of(Path("out"))) == 4000


def test_a_run_goes_on_after_a_restart_of_its_cluster(start, slow):
    Path("a.csv").write_text("x,y\n0,0\n1,1\n3,1\n")
    slow["instances"] = {"files": "a.csv", "alpha": [2 + step / 100 for step in range(100)]}
    start.cluster.scale(1)
    running = start(slow)
    wait_for(lambda: busy(start.client))
    start.client.restart()
    assert not running.done()
    Path("go").touch()
    assert running.result(90).computed == len(rows_of(Path("out"))) == 200


def test_a_paused_workers_tasks_go_to_the_others(start, slow):
    def pause(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = 1e-9

    start.cluster.scale(2)
    start.client.wait_for_workers(2)
    running = start(slow)
    wait_for(lambda: [len(keys) > 1 for keys in start.client.processing().values()] == [True] * 2)
    paused = busy(start.client)[0]
    start.client.run(pause, workers=[paused])
    wait_for(lambda: start.cluster.scheduler.workers[paused].status == Status.paused)
    Path("go").touch()
    assert running.result(90).computed == len(rows_of(Path("out"))) == 4000
    assert start.cluster.scheduler.workers[paused].status == Status.paused


def test_a_worker_with_a_full_disk_is_named_and_fails_no_row(start, capfd):
    def fill_disk():
        tasks._RunOnWorker.work = lambda *_: Path("/dev/full").write_bytes(b"x")

    start.cluster.scale(2)
    start.client.wait_for_workers(2)
    sick = min(start.client.nthreads())
    start.client.run(fill_disk, workers=[sick])
    done = start({"instances": {"nodes": [5, 50, 500], "count": 20}}).result(90)
    assert (done.computed, done.failed) == (240, 0)
    assert f"Not using the worker {sick}: [Errno 28]" in capfd.readouterr().err


def test_a_network_goes_once_to_each_worker_and_nothing_stays_behind(run, client, monkeypatch):
    scheduler, fetched = client.cluster.scheduler, []

    def get_metadata(keys):
        fetched.append(keys[-1])
        return scheduler.get_metadata(keys)

    monkeypatch.setitem(scheduler.handlers, "get_metadata", get_metadata)
    monkeypatch.setattr(dispatch.Backlog, "_seconds_each", lambda *_: 60)  # a task for each
    Path("a.csv").write_text("x,y\n0,0\n1,1\n3,1\n")
    assert run({"instances": {"files": "a.csv", "alpha": [2, 3, 4, 5]}}).computed == 16
    assert len(fetched) == len(set(fetched)) == 2  # the setup, and the network
    assert not any(scheduler.task_metadata["mebp"].values())
    [worker] = scheduler.workers.values()
    assert not list(Path(worker.local_directory).glob("mebp*"))


def test_on_a_large_cluster_workers_encode_the_same_rows(run, client, monkeypatch):
    def lower_threshold(rows):
        tasks._FILE_ROWS = rows

    experiment = {"instances": {"nodes": [5, 9], "count": 500}}
    usual = run(experiment, "usual").folder
    monkeypatch.setattr(dispatch, "_MANY_SLOTS", 1)
    client.run(lower_threshold, 100)
    try:
        assert run(experiment).computed == 4000
    finally:
        client.run(lower_threshold, tasks._FILE_ROWS)
    assert list(Path("out/results").glob("task-*"))
    assert_same_rows(Path("out"), usual)
    assert run(experiment).reused == len(pipeline.query("out", "FROM results")) == 4000


def test_a_nannys_allocator_setting_does_not_reach_algorithms(run, client, monkeypatch):
    Path("mine.py").write_text(
        "import os\ndef f(instance, start):\n"
        "    assert 'MALLOC_TRIM_THRESHOLD_' not in os.environ\n    return start"
    )
    [environment] = client.run(lambda: dict(os.environ)).values()
    assert "MALLOC_TRIM_THRESHOLD_" in environment
    client.run(lambda: os.environ.pop("MEBP_SANDBOX_FORK_SERVER"))
    try:
        done = run({"algorithms": "mine.py:f", "instances": {"nodes": 5, "count": 1}})
    finally:
        client.run(lambda: os.environ.update(environment))
    assert (done.computed, done.failed) == (2, 0)
