"""SIGKILL, again and again. The seed fixes the kinds of victim and the pauses between them."""

import os
import random
import time
from contextlib import suppress
from functools import partial
from io import BytesIO
from itertools import cycle, islice
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest

from tests.processes import are_gone, wait_for
from tests.rows import assert_same_rows, rows_of

pytestmark = pytest.mark.soak

KILLS = int(os.environ.get("MEBP_SOAK_KILLS", "200"))
SEED = int(os.environ.get("MEBP_SOAK_SEED", "1"))
KINDS = ["client", *["worker", "sandbox"] * 4]  # a client takes longest to start again
MEAN_PAUSE = 1.0
EARLY_SHARE = 0.1  # of kills that do not wait for the cluster; with more, no run would get going
RUN = ["mebp", "run", "e.toml", "--no-report", "--workers", "2", "--out"]
# While the file `slow` exists, two workers do at most 100 instances a second.
EXPERIMENT = f"""
algorithms = ["bus", "mine.py:slow"]
[[instances]]
nodes = [20, 100]
count = {1000 + 125 * KILLS}
"""
SLOW = """
import os, time
def slow(instance, start):
    if os.path.exists({!r}):
        time.sleep(0.02)
    return start
"""


def kind_of(process):
    with suppress(psutil.NoSuchProcess):
        command = " ".join(process.cmdline())
        if "pipeline.worker.sandbox." in command:
            return "sandbox"
        if "spawn_main" in command:
            return "worker"
    return None


def rows_so_far():
    """Each file is opened once, as the run replaces the last."""
    parts = Path("out").glob("results/*.parquet")
    return sum(pq.read_metadata(BytesIO(part.read_bytes())).num_rows for part in parts)


class Study:
    """Runs the same command again whenever it ends, as its messages tell a user to."""

    def __init__(self, processes):
        self.processes, self.seen = processes, set()
        self.client = processes.start(*RUN, "out")

    def restart(self):
        self.client.wait(240)
        assert "Traceback" not in self.client.output, self.client.output
        if self.client.returncode != -9:
            assert self.client.returncode == 1, self.client.output
            assert "same command again" in self.client.output, self.client.output
        self.client = self.processes.start(*RUN, "out")

    def victims(self, kind, is_early):
        if self.client.poll() is not None:
            self.restart()
        if not is_early and "Running on" not in self.client.output:
            return []
        self.seen.update(self.client.descendants())  # a sandbox outlives a killed fork server
        alive = sorted((p for p in self.seen if p.is_running()), key=lambda p: p.pid)
        return [self.client] if kind == "client" else [p for p in alive if kind_of(p) == kind]

    def kill(self, kind, is_early, share):
        """Whether there was one to kill."""
        with suppress(psutil.NoSuchProcess):
            if victims := self.victims(kind, is_early):
                victims[int(share * len(victims))].kill()
                if kind == "client":
                    self.client.wait()
                return True
        return False


@pytest.fixture
def study(processes, tmp_path):
    Path("e.toml").write_text(EXPERIMENT)
    Path("mine.py").write_text(SLOW.format(str(tmp_path / "slow")))
    undisturbed = processes.start(*RUN, "undisturbed")
    assert undisturbed.wait(240) == 0, undisturbed.output
    Path("slow").touch()
    study = Study(processes)
    yield study
    for process in study.seen:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def test_any_number_of_kills_ends_with_the_rows_of_an_undisturbed_run(study):
    chance = random.Random(SEED)
    first = stored = wait_for(rows_so_far)  # so that there are rows to lose
    for kind in chance.sample(list(islice(cycle(KINDS), KILLS)), KILLS):
        is_early = chance.random() < EARLY_SHARE
        wait_for(partial(study.victims, kind, is_early))
        time.sleep(chance.expovariate(1 / MEAN_PAUSE))
        wait_for(partial(study.kill, kind, is_early, chance.random()))
        if kind == "client":
            before, stored = stored, len(rows_of(Path("out")))
            assert stored >= before
    assert stored > first or KILLS < 100, "no run got anywhere between the kills"

    Path("slow").unlink()
    if study.client.wait(240):  # killed, or with failures, as a killed algorithm has crashed
        study.restart()
    assert study.client.wait(240) == 0 and "Traceback" not in study.client.output
    assert_same_rows(Path("out"), Path("undisturbed"))
    wait_for(lambda: are_gone(study.seen))
