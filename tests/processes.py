"""Real processes for tests: the `mebp` command, and Dask's scheduler and workers on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent
ENVIRONMENT = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "COLUMNS": "100"}
# By the fixtures that start a fork server and a nanny.
_SET_BY_TESTS = ("FORK_SERVER", "TRIM_THRESHOLD_", "HASHSEED", "_NUM_THREADS")


def environment(shared=False):
    """`shared` keeps the tests' fork server, which spares each sandbox loading the kernels."""
    ours = {name: value for name, value in os.environ.items() if not name.endswith(_SET_BY_TESTS)}
    return (os.environ if shared else ours) | ENVIRONMENT


def wait_for(condition, seconds=90):
    """Wait for something to happen. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def are_gone(processes):
    def is_gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(is_gone, processes))


class Started(subprocess.Popen):
    """A background process whose output goes to a file."""

    def __init__(self, command, log, **options):
        self.log = log
        options["env"] = environment() | options.get("env", {})
        with log.open("w") as file:
            super().__init__(
                list(map(str, command)), stdout=file, stderr=file, start_new_session=True, **options
            )

    @property
    def output(self):
        return self.log.read_text()

    def descendants(self):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self.pid).children(recursive=True)
        return []

    def end(self):
        if self.poll() is None:
            family = self.descendants()
            self.kill()
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.wait()


class Processes:
    """Starts processes in a folder, and ends them all at the end of a test."""

    def __init__(self, folder):
        self.folder, self.started = folder, []

    def start(self, *command, **options):
        log = self.folder / f"process-{len(self.started)}.log"
        self.started.append(Started(command, log, **({"cwd": self.folder} | options)))
        return self.started[-1]

    def scheduler(self, *arguments, **options):
        file = self.folder / "scheduler.json"
        process = self.start(
            *("dask", "scheduler", "--host", "127.0.0.1", "--port", "0", "--no-dashboard"),
            *("--dashboard-address", "127.0.0.1:0", "--scheduler-file", file, *arguments),
            **options,
        )
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        process.address = json.loads(file.read_text())["address"]
        return process

    def worker(self, address, *arguments, **options):
        """In a folder of its own, so that it can see none of the client's files by name."""
        home = self.folder / f"worker-{len(self.started)}"
        home.mkdir()
        return self.start(
            *("dask", "worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"),
            *("--no-dashboard", "--dashboard-address", "127.0.0.1:0", *arguments),
            cwd=home,
            **options,
        )

    def end(self):
        for process in self.started:
            process.end()
