"""Scheduler, client and workers on hosts of their own: network namespaces joined by a bridge."""

import os
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.processes import wait_for
from tests.rows import assert_same_rows

pytestmark = pytest.mark.hosts

ADDRESSES = {"scheduler": "10.0.0.1", "client": "10.0.0.2", "a": "10.0.0.3", "b": "10.0.0.4"}
SCHEDULER = f"tcp://{ADDRESSES['scheduler']}:8786"
NO_DASHBOARD = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
RUN = ["mebp", "run", "e.toml", "--no-report"]
EXPERIMENT = """
algorithms = ["bus", "mine.py:gate"]
[[instances]]
nodes = [20, 50]
count = 500
[[instances]]
files = "network.csv"
"""
GATE = """
import os, pathlib, time
def gate(instance, start):
    home = pathlib.Path(os.environ["TMPDIR"])
    (home / "awaited").touch()
    while not (home / "go").exists():
        time.sleep(0.05)
    return start
"""


class Network:
    def __init__(self, processes, stack):
        self.processes = processes
        for host in ("switch", *ADDRESSES):
            subprocess.run(["ip", "netns", "add", self.namespace(host)], check=True)
            stack.callback(subprocess.run, ["ip", "netns", "delete", self.namespace(host)])
        self.ip("switch", "link add bridge0 up type bridge")
        for host, address in ADDRESSES.items():
            peer = f"peer name eth0 netns {self.namespace(host)}"
            self.ip("switch", f"link add to-{host} up master bridge0 type veth {peer}")
            self.ip(host, f"address add {address}/24 dev eth0")
            self.ip(host, "link set eth0 up")
            self.ip(host, "link set lo up")

    def namespace(self, host):
        return f"mebp-{os.getpid()}-{host}"

    def ip(self, host, command):
        subprocess.run(["ip", "-netns", self.namespace(host), *command.split()], check=True)

    def cut(self, host):
        """Its packets vanish, and neither end is told."""
        self.ip("switch", f"link set to-{host} nomaster")

    def mend(self, host):
        self.ip("switch", f"link set to-{host} master bridge0")

    def start(self, host, *command):
        """Every host but the client's has an empty folder in place of the test's."""
        folder = self.processes.folder
        if host != "client":
            script = 'mount -t tmpfs none "$0" && cd "$0" && exec "$@"'
            command = ["sh", "-c", script, folder, *command]
        env = {"TMPDIR": str(folder), "DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP": "12s"}
        process = self.processes.start(
            "ip", "netns", "exec", self.namespace(host), *command, env=env
        )
        process.home = Path(f"/proc/{process.pid}/root{folder}")
        return process

    def worker(self, host):
        options = "--host", ADDRESSES[host], "--nthreads", "1", *NO_DASHBOARD
        worker = self.start(host, "dask", "worker", SCHEDULER, *options)
        wait_for(lambda: "Start Nanny" in worker.output)
        assert not (worker.home / "e.toml").exists()
        return worker


@pytest.fixture
def network(processes):
    with ExitStack() as stack:
        yield Network(processes, stack)


def test_hosts_that_are_cut_off_and_come_back_change_no_row(network):
    Path("e.toml").write_text(EXPERIMENT)
    Path("mine.py").write_text(GATE)
    Path("network.csv").write_text("x,y\n0,0\n2,0\n3,1\n-4,0\n")
    Path("go").touch()
    alone = network.start("client", *RUN, "--workers", "1", "--out", "undisturbed")
    assert alone.wait(120) == 0, alone.output

    options = "--host", ADDRESSES["scheduler"], "--port", "8786", *NO_DASHBOARD
    scheduler = network.start("scheduler", "dask", "scheduler", *options)
    a, b = network.worker("a"), network.worker("b")
    client = network.start("client", *RUN, "--scheduler", SCHEDULER, "--out", "out")
    wait_for(lambda: (a.home / "awaited").exists() and (b.home / "awaited").exists())

    # For so long that the scheduler gives it up, while it finishes work that it cannot deliver.
    network.cut("b")
    (b.home / "go").touch()
    wait_for(lambda: f"Remove worker addr: tcp://{ADDRESSES['b']}" in scheduler.output)
    network.mend("b")
    b.wait(90)  # a Dask worker that has lost its scheduler ends
    b = network.worker("b")
    wait_for((b.home / "awaited").exists)

    # For so short a time that its connections last.
    network.cut("a")
    (a.home / "go").touch()
    time.sleep(2)
    network.mend("a")

    (b.home / "go").touch()
    assert client.wait(120) == 0 and "Traceback" not in client.output, client.output
    assert_same_rows(Path("out"), Path("undisturbed"))
