import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from distributed import Client, LocalCluster

import pipeline
from pipeline.cli import main
from pipeline.worker.sandbox import fork_server

SMALL = {"name": "small", "instances": [{"nodes": [20, 50], "count": 10}]}


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def _fork_server():
    """Loads the kernels once for all the sandboxes of this process and of `client`'s worker."""
    with fork_server():
        yield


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


class Answer(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def mebp(monkeypatch, capfd, _fork_server):
    """The command, run in this process."""

    def command(*arguments):
        capfd.readouterr()
        monkeypatch.setattr(sys, "argv", ["mebp", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return Answer(exit_.value.code, *capfd.readouterr())

    return command


@pytest.fixture
def refused(mebp):
    """The message with which the command turns bad input down."""

    def message(*arguments):
        status, out, err = mebp(*arguments)
        assert (status, out) == (2, "")
        assert err.count("Error") >= 1 and "Traceback" not in err
        return err

    return message
