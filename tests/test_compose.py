"""No Docker engine is needed: the file's own commands run as processes on loopback."""

import re
import shlex
import socket
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.processes import wait_for
from tests.rows import rows_of

ROOT = Path(__file__).parents[1]


@pytest.fixture
def services(program):
    command = [program("docker-compose"), "--file", ROOT / "docker-compose.yml", "config"]
    return yaml.safe_load(subprocess.run(command, capture_output=True, check=True).stdout)[
        "services"
    ]


def free_ports():
    with socket.socket() as one, socket.socket() as other:
        for each in (one, other):
            each.bind(("127.0.0.1", 0))
        return [str(each.getsockname()[1]) for each in (one, other)]


def test_one_pinned_image_and_only_the_dashboard_published(services):
    assert len({service["image"] for service in services.values()}) == 1
    [(name, [port])] = [(name, s["ports"]) for name, s in services.items() if "ports" in s]
    assert name == "scheduler" and "127.0.0.1" in str(port) and "8786" not in str(port)
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert re.search(r"^FROM python:\d+\.\d+\.\d+-", dockerfile, re.M)
    assert re.findall(r"^USER (\w+)", dockerfile, re.M) == ["mebp"]
    for sources in re.findall(r"^COPY (.*) \S+$", dockerfile, re.M):
        assert all((ROOT / source).exists() for source in sources.split())


def test_its_commands_run_the_paper(services, processes, tmp_path):
    ports = dict(zip(("8786", "8787"), free_ports(), strict=True))

    def on_loopback(command):
        text = command if isinstance(command, str) else shlex.join(command)
        text = re.sub(r"(?<!dask )(?<!--)scheduler", "127.0.0.1", text).replace("eth0", "lo")
        return shlex.split(re.sub("878[67]", lambda port: ports[port[0]], text))

    health = on_loopback(services["scheduler"]["healthcheck"]["test"][1:])
    assert processes.start(*health).wait() != 0
    processes.start(*on_loopback(services["scheduler"]["command"]))
    wait_for(lambda: processes.start(*health).wait() == 0)
    processes.start(*on_loopback(services["worker"]["command"]))
    runner = processes.start(*on_loopback(services["runner"]["command"]))
    assert runner.wait(180) == 0, runner.output
    assert len(rows_of(tmp_path / "results/paper")) == 800
    assert (tmp_path / "results/paper/report/index.html").exists()
