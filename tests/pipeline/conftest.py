import shutil
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import pipeline

SMALL = {"name": "small", "instances": [{"nodes": [20, 50], "count": 10}]}


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def client(_fork_server):
    """One real worker process, as many tests share two cores."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="session")
def run(client):
    def run(experiment, out="out", **options):
        return pipeline.run(experiment, out, client=client, report=False, **options)

    return run


@pytest.fixture(scope="session")
def _small(run, tmp_path_factory):
    return run(SMALL, tmp_path_factory.mktemp("small")).folder


@pytest.fixture
def small(_small, tmp_path):
    """A finished folder of 20 instances and 80 rows, free to be changed."""
    return Path(shutil.copytree(_small, tmp_path / "small"))


@pytest.fixture
def small_experiment():
    return dict(SMALL)


@pytest.fixture
def refused(mebp):
    """The message with which the command turns bad input down."""

    def message(*arguments):
        status, out, err = mebp(*arguments)
        assert (status, out) == (2, "")
        assert err.count("Error") >= 1 and "Traceback" not in err
        return err

    return message
