"""The command as a process of its own, and all that can befall it."""

import os
import random
import resource
import select
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

import pipeline
from pipeline.store.folder import Folder
from tests.processes import are_gone, wait_for
from tests.rows import assert_same_rows, rows_of

# Until the file `go` exists, the run cannot end, however fast or slow the machine is.
GATE = """
import os, time
def gate(instance, start):
    while instance.nodes == 10 and not os.path.exists({go!r}):
        open({go!r} + ".awaited", "w").close()
        time.sleep(0.05)
    return start
"""
EXPERIMENT = """
algorithms = ["sweep", "bus", "gate.py:gate"]
[[instances]]
nodes = [10, 300]
count = 400
"""
BEFORE_THE_GATE = 1200  # the built-ins' rows at 300 nodes, which one worker does first


class Study:
    def __init__(self, folder):
        self.file, self.go, self.out = folder / "e.toml", folder / "go", Path("out")
        self.file.write_text(EXPERIMENT)
        (folder / "gate.py").write_text(GATE.format(go=str(self.go)))
        self.undisturbed = folder / "undisturbed"

    def start(self, processes, *arguments, **options):
        command = ["mebp", "run", self.file, "--out", self.out, "--no-report"]
        return processes.start(*command, *(arguments or ["--workers", "2"]), **options)

    def wait_at_the_gate(self):
        wait_for(self.go.with_suffix(".awaited").exists)

    def wait_for_rows(self):
        """They must reach the disk although the run is stuck, and will bring no more."""
        wait_for(
            lambda: Folder(self.out).exists and pipeline.status(self.out).done >= BEFORE_THE_GATE
        )

    def finish_with(self, run):
        stored = len(rows_of(self.out)) if list(self.out.glob("results/*.parquet")) else 0
        self.go.touch()
        assert run(self.file, self.out).reused == stored
        assert_same_rows(self.out, self.undisturbed)


@pytest.fixture(scope="module")
def _study(run, tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("study"))
    study.go.touch()
    run(study.file, study.undisturbed)
    return study


@pytest.fixture
def study(_study):
    for flag in _study.go.parent.glob("go*"):
        flag.unlink()
    return _study


def workers_of(client):
    return [p for p in psutil.Process(client.pid).children() if "spawn_main" in str(p.cmdline())]


def test_a_killed_worker_changes_no_row(study, processes):
    client = study.start(processes)
    study.wait_at_the_gate()
    listening = [
        each.laddr.ip
        for process in (psutil.Process(client.pid), *client.descendants())
        for each in process.net_connections()
        if each.status == psutil.CONN_LISTEN
    ]
    assert set(listening) == {"127.0.0.1"} and "dashboard at http://127.0.0.1:" in client.output
    family = client.descendants()
    assert len(workers_of(client)) == 2
    for worker in workers_of(client):
        worker.kill()
    study.go.touch()
    assert client.wait(120) == 0
    assert "Traceback" not in client.output and "distributed" not in client.output
    assert_same_rows(study.out, study.undisturbed)
    wait_for(lambda: are_gone(family))


@pytest.mark.parametrize(("stop", "send"), [(signal.SIGINT, os.killpg), (signal.SIGTERM, os.kill)])
def test_an_interrupted_run_saves_its_rows_and_says_how_to_go_on(study, processes, run, stop, send):
    client = study.start(processes, "--workers", "1")
    study.wait_at_the_gate()
    family = client.descendants()
    send(client.pid, stop)
    assert client.wait(60) == 130
    assert "Run the same command again" in client.output and "Traceback" not in client.output
    assert len(rows_of(study.out).query("nodes == 300")) >= BEFORE_THE_GATE
    assert pipeline.query(study.out, "FROM runs").outcome.tolist() == ["interrupted"]
    wait_for(lambda: are_gone(family))
    study.finish_with(run)


def test_sigkill_at_random_moments_loses_little_and_leaves_no_process(
    study, processes, run, refused
):
    def a_random_moment():
        wait_for(Folder(study.out).plan.exists)
        time.sleep(chance.uniform(0, 4))

    chance = random.Random(1)
    for moment in (a_random_moment, study.wait_for_rows):
        client = study.start(processes, "--workers", "1")
        moment()
        if moment == study.wait_for_rows:
            wait_for(lambda client=client: "Running on" in client.output)
            assert pipeline.status(study.out).is_running
            assert f"process {client.pid}" in refused("run", study.file, "--out", study.out)
        family = client.descendants()
        client.kill()
        client.wait()
        wait_for(lambda family=family: are_gone(family))
    assert not pipeline.status(study.out).is_running
    study.finish_with(run)
    assert pipeline.query(study.out, "FROM runs").outcome.tolist()[-2:] == ["killed", "done"]


def test_sigkill_in_the_middle_of_a_write_harms_no_file(study, processes, run):
    """A pipe stands where the next file will be written, so the write waits for us."""
    client = study.start(processes, "--workers", "1")
    study.wait_at_the_gate()
    study.wait_for_rows()
    os.mkfifo(unfinished := study.out / "results/.part-00001.parquet.tmp")
    pipe = os.open(unfinished, os.O_RDONLY | os.O_NONBLOCK)
    study.go.touch()
    wait_for(lambda: select.select([pipe], [], [], 0)[0])
    assert os.read(pipe, 4) == b"PAR1"
    client.end()
    os.close(pipe)
    assert len(rows_of(study.out)) >= BEFORE_THE_GATE
    study.finish_with(run)
    assert not unfinished.exists()


def test_a_lost_scheduler_ends_the_run_in_order(study, processes, run):
    scheduler = processes.scheduler()
    worker = processes.worker(scheduler.address)
    client = study.start(processes, "--scheduler", "scheduler.json")
    study.wait_at_the_gate()
    sandbox = worker.descendants()
    scheduler.kill()
    assert client.wait(90) == 1
    assert "scheduler was lost" in client.output and "same command again" in client.output
    assert "Traceback" not in client.output and len(rows_of(study.out)) >= BEFORE_THE_GATE
    wait_for(lambda: are_gone(sandbox))
    study.finish_with(run)


def test_a_full_disk_keeps_what_was_stored(study, processes, run, client):
    """A limit on file size makes a write fail halfway, as a full disk does."""
    study.go.touch()
    shutil.copy(study.file.with_name("gate.py"), ".")
    Path("few.toml").write_text(EXPERIMENT.replace("400", "10"))
    run("few.toml", study.out)
    limited = study.start(
        processes,
        *("--scheduler", client.scheduler.address),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert limited.wait(90) == 1
    assert "part-00001.parquet: File too large" in limited.output
    assert "same command again" in limited.output and "Traceback" not in limited.output
    assert len(rows_of(study.out)) >= 80 and not list(study.out.rglob("*.tmp"))
    study.finish_with(run)


def test_an_instance_that_kills_its_worker_is_cornered(processes):
    Path("mine.py").write_text(
        "import psutil, time\n"
        "def killer(instance, start):\n"
        "    if instance.nodes == 9:\n"
        "        client = next(p for p in psutil.Process().parents() if 'e.toml' in p.cmdline())\n"
        "        [p.kill() for p in client.children() if 'spawn_main' in str(p.cmdline())]\n"
        "        time.sleep(60)\n"
        "    return start\n"
    )
    Path("e.toml").write_text(
        "algorithms = 'mine.py:killer'\n[[instances]]\nnodes = [8, 9]\ncount = 1"
    )
    client = processes.start("mebp", "run", "e.toml", "--workers", "1", "--no-report")
    assert client.wait(120) == 1 and "Traceback" not in client.output
    [failure] = pipeline.query("results/e", "FROM failures").itertuples()
    assert (failure.nodes, failure.algorithm, failure.cause) == (9, "mine.py:killer", "worker lost")
    assert len(rows_of(Path("results/e"))) == 3


def test_a_script_needs_no_main_guard_and_keeps_its_environment(processes, small, small_experiment):
    Path("script.py").write_text(
        "import os, pipeline\nbefore = dict(os.environ)\n"
        f"print(pipeline.run({small_experiment}, workers=2, report=False).computed)\n"
        "assert os.environ == before"
    )
    script = processes.start("python", "-W", "error", "script.py", stdin=subprocess.DEVNULL)
    assert script.wait(120) == 0 and script.output.splitlines()[-1] == "80"
    assert_same_rows(Path("results/small"), small)
