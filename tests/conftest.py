import fcntl
import gc
import os
import shutil
import sys
from typing import NamedTuple

import pytest
from hypothesis import settings

from pipeline.cli import main
from pipeline.worker.sandbox.sandbox import fork_server
from tests.processes import Processes

settings.register_profile("quick", max_examples=12, derandomize=True, deadline=None, database=None)
settings.register_profile("thorough", max_examples=300, deadline=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def _fork_server():
    """Loads the kernels once for all the sandboxes of this process and of `client`'s worker."""
    with fork_server():
        yield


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
def program():
    """The path of an installed program. Without it the test is skipped, except in CI."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def processes(tmp_path):
    started = Processes(tmp_path)
    yield started
    started.end()


@pytest.fixture(scope="session")
def paper(tmp_path_factory):
    """The folder of `mebp run paper --no-report`, with what that printed beside it."""
    home = tmp_path_factory.getbasetemp()
    home = (home.parent if os.environ.get("PYTEST_XDIST_WORKER") else home) / "paper"
    home.mkdir(exist_ok=True)
    with (home / "lock").open("w") as lock:  # one of pytest's workers runs it for all
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (home / "results").exists():
            process = Processes(home).start("mebp", "run", "paper", "--no-report", "--workers", "2")
            assert process.wait() == 0, process.output
    return home / "results/paper"


def pytest_collection_modifyitems(items):
    """The slow files go first, so that no worker is left with one at the end."""
    slow = ("faults", "docs", "trust", "dispatch", "report", "remote", "notebook")
    slow += ("install", "extending", "run", "anytime", "damage")
    items.sort(key=lambda item: item.path.stem.removeprefix("test_") not in slow)
    gc.freeze()
