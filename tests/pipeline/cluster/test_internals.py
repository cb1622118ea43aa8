"""When a library moves a private name that we use, these fail and say where to look."""

import asyncio
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

import pytest
from distributed import get_worker

from pipeline.cluster import jobqueue_internals
from pipeline.signals import deferred_signals
from pipeline.worker import dask_internals


@contextmanager
def blaming(library, module):
    try:
        yield
    except Exception as error:
        pytest.fail(f"{library} {version(library)} has changed; see {module.__file__}: {error!r}")


def test_dask(client):
    def on_the_worker():
        worker = get_worker()
        return (
            dask_internals.get_metadata(worker, ["internals", "test"]),
            dask_internals.is_cancelled(worker, worker.get_current_task()),
            dask_internals.is_closing(worker),
        )

    def call(coroutine):
        loop = dask_internals.event_loop(client)
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(60)

    with blaming("distributed", dask_internals):
        assert call(dask_internals.roster(client)) == (client.nthreads(), {}, ())
        assert {"processing", "call_stack"} <= client.cluster.scheduler.handlers.keys()
        call(dask_internals.set_metadata(client, ["internals", "test"], b"data"))
        assert client.submit(on_the_worker).result(60) == (b"data", False, False)


def test_dask_jobqueue(tmp_path):
    with deferred_signals():  # the import takes over Ctrl-C
        from dask_jobqueue import SLURMCluster
    options = {"cores": 1, "memory": "1GB", "security": True, "shared_temp_directory": tmp_path}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        blaming("dask-jobqueue", jobqueue_internals),
        SLURMCluster(scheduler_options=loopback, **options) as cluster,
    ):
        script = jobqueue_internals.job_script(cluster, "named")
        assert f"{cluster.scheduler_address} --name named" in script
        for file in jobqueue_internals.key_files(cluster):
            with file:
                assert Path(file.name).name in script
        assert not list(tmp_path.iterdir())
