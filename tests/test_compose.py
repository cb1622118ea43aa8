"""The Compose file, and in an opt-in test the containers that it describes."""

import os
import re
import shutil
import subprocess
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
import yaml

from tests.podman import Podman
from tests.processes import wait_for
from tests.rows import assert_same_rows

ROOT = Path(__file__).parents[1]
USER = 1234  # not the image's own
#: In a container it holds its worker up until it is let go.
GATE = """
import os, time
def gate(instance, start):
    if "container" in os.environ:
        open("/tmp/awaited", "w").close()
        while not os.path.exists("/tmp/go"):
            time.sleep(0.05)
    return start
"""
GATED = "algorithms = ['bus', 'mine.py:gate']\ninstances = {nodes = [20, 50], count = 100}"


@pytest.fixture
def services(program):
    command = [program("docker-compose"), "--file", ROOT / "docker-compose.yml", "config"]
    return yaml.safe_load(subprocess.run(command, capture_output=True, check=True).stdout)[
        "services"
    ]


def test_one_pinned_image_and_only_the_dashboard_published(services):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert {service["image"] for service in services.values()} == {f"mebp:{version}"}
    [(name, [port])] = [(name, s["ports"]) for name, s in services.items() if "ports" in s]
    assert name == "scheduler" and "127.0.0.1" in str(port) and "8786" not in str(port)
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert re.search(r"^FROM python:\d+\.\d+\.\d+-", dockerfile, re.M)
    assert re.findall(r"^USER (\w+)", dockerfile, re.M) == ["mebp"]
    in_context = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)
    for sources in re.findall(r"^COPY (.*) \S+$", dockerfile, re.M):
        assert all((ROOT / source).exists() and source in in_context for source in sources.split())


@pytest.fixture
def podman(processes):
    with closing(Podman(processes)) as podman:
        yield podman


@pytest.mark.containers
def test_containers_run_the_paper_and_outlast_a_killed_worker(
    podman, services, processes, paper, tmp_path
):
    def compose(*arguments, **variables):
        env = podman.environment | {"MEBP_USER": f"{USER}:{USER}"} | variables
        return processes.start("docker-compose", *arguments, cwd=project, env=env)

    def containers(service):
        label = f"label=com.docker.compose.service={service}"
        return podman("ps", "--quiet", "--filter", label).stdout.split()

    def is_healthy():
        """Podman leaves the checks to systemd, which may not be there."""
        return podman("healthcheck", "run", *containers("scheduler")).returncode == 0

    (project := tmp_path / "project").mkdir()
    os.chown(project, USER, USER)
    shutil.copy(ROOT / "docker-compose.yml", project)
    (project / "mine.py").write_text(GATE)
    (project / "gated.toml").write_text(GATED)
    podman.build(ROOT, services["scheduler"]["image"])

    image, check = services["scheduler"]["image"], services["scheduler"]["healthcheck"]["test"]
    alone = "run", "--rm", "--network=none", "--add-host=scheduler:127.0.0.1", image
    unanswered = podman(*alone, "sh", "-c", check if isinstance(check, str) else check[1])
    assert unanswered.returncode and "ConnectionRefusedError" in unanswered.stderr

    up = compose("up", "--detach", "--scale", "worker=3", "scheduler", "worker")
    wait_for(lambda: is_healthy() or up.poll() is not None)
    assert up.wait(120) == 0, up.output
    workers = containers("worker")
    assert len(workers) == 3

    runner = compose("run", "--rm", "-T", "runner")
    assert runner.wait(600) == 0, runner.output
    assert_same_rows(project / "results/paper", paper)
    assert (project / "results/paper/report/index.html").stat().st_uid == USER
    logs = [podman("logs", worker) for worker in workers]
    assert not any("Compiling" in log.stdout + log.stderr for log in logs)

    runner = compose("run", "--rm", "-T", "runner", EXPERIMENT="gated.toml")
    for worker in workers:  # so that each has a task in hand
        wait_for(lambda w=worker: podman("exec", w, "test", "-e", "/tmp/awaited").returncode == 0)
    assert podman("kill", workers[0]).returncode == 0
    for worker in workers[1:]:
        assert podman("exec", worker, "touch", "/tmp/go").returncode == 0
    assert runner.wait(600) == 0, runner.output
    local = processes.start("mebp", "run", project / "gated.toml", "--no-report", "--out", "local")
    assert local.wait(300) == 0, local.output
    assert_same_rows(project / "results/gated", tmp_path / "local")
    assert compose("down").wait(120) == 0 and not containers("worker")
