import os
import shutil

import pytest
from hypothesis import settings

from tests.processes import Processes

settings.register_profile("quick", max_examples=12, derandomize=True, deadline=None, database=None)
settings.register_profile("thorough", max_examples=300, deadline=None)
settings.load_profile("quick")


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
    home = tmp_path_factory.mktemp("paper")
    process = Processes(home).start("mebp", "run", "paper", "--no-report", "--workers", "2")
    assert process.wait() == 0, process.output
    return home / "results/paper"
