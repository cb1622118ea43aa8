"""A Podman with its own storage, whose containers live in a network namespace apart."""

import os
import re
import shutil
import ssl
import subprocess
from pathlib import Path

from tests.processes import wait_for


class Podman:
    def __init__(self, processes):
        self._processes, self._home = processes, processes.folder / "podman"
        self._home.mkdir()
        # Podman's own limits may be above this machine's, and then no container starts.
        (self._home / "containers.conf").write_text(f"""
            [containers]
            default_ulimits = ["nofile=4096:4096", "nproc=16384:16384"]
            [engine]
            runtime = "runc"
            cgroup_manager = "cgroupfs"
            events_logger = "file"
            tmp_dir = "{self._home}/tmp"
            [network]
            network_backend = "netavark"
            network_config_dir = "{self._home}/networks"
        """)
        self._run_root = Path(f"/run/mebp-podman-{os.getpid()}")  # Podman wants a short path
        (self._home / "storage.conf").write_text(f"""
            [storage]
            driver = "overlay"
            graphroot = "{self._home}/storage"
            runroot = "{self._run_root}"
        """)
        socket = self._run_root / "socket"
        self.environment = {
            "CONTAINERS_CONF": str(self._home / "containers.conf"),
            "CONTAINERS_STORAGE_CONF": str(self._home / "storage.conf"),
            "BUILDAH_ISOLATION": "chroot",
            "DOCKER_HOST": f"unix://{socket}",
        }
        self._run_root.mkdir()
        serve = f"ip link set lo up && exec podman system service --time 0 unix://{socket}"
        self._service = processes.start("unshare", "--net", "sh", "-c", serve, env=self.environment)
        wait_for(socket.exists)

    def __call__(self, *arguments):
        """Run `podman` beside the containers."""
        inside = "nsenter", f"--net=/proc/{self._service.pid}/ns/net"
        command = [*inside, "podman", *map(str, arguments)]
        environment = os.environ | self.environment
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)

    def build(self, context, tag):
        """Outside the namespace, as pip needs its index."""
        if folder := os.environ.get("MEBP_BASE_FOLDER"):
            [base] = re.findall(r"^FROM (\S+)", (context / "Dockerfile").read_text(), re.M)
            self._make_stand_in(f"docker.io/library/{base}", folder)
        self._check("buildah", "build", "--tag", f"docker.io/library/{tag}", context)

    def close(self):
        self("rm", "--all", "--force", "--depend", "--time", "0")
        self._service.end()
        subprocess.run(["umount", "--quiet", self._home / "storage/overlay"])  # Podman leaves it
        for folder in (self._home, self._run_root):
            shutil.rmtree(folder, ignore_errors=True)

    def _make_stand_in(self, name, root):
        """A base image from a folder, for a machine that reaches no registry of images."""
        container = "stand-in"
        self._check("buildah", "from", "--name", container, "scratch")
        self._check("buildah", "copy", container, root, "/")
        self._check("buildah", "copy", container, ssl.get_default_verify_paths().cafile, "/ca.pem")
        path = "PATH=/usr/local/bin:/usr/sbin:/usr/bin"
        self._check("buildah", "config", "--env", path, "--env", "PIP_CERT=/ca.pem", container)
        self._check("buildah", "commit", "--rm", container, name)

    def _check(self, *command):
        process = self._processes.start(*command, env=self.environment)
        assert process.wait(1800) == 0, process.output
