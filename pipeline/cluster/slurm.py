"""Workers as SLURM jobs, through dask-jobqueue and over TLS."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from time import monotonic
from typing import Any

import psutil
from dask.utils import parse_bytes
from distributed import Client

from mebp.errors import InputError, suggest
from pipeline.cluster.cluster import Connection
from pipeline.cluster.noise import log_level, quiet_dask
from pipeline.errors import ClusterError
from pipeline.signals import deferred_signals
from reports.wording import count

_QUEUE_SECONDS = 10.0  # between calls of squeue, which a shared controller must answer
# These go into a shell script.
_PATTERNS = {
    "queue": (r"[\w.,-]+", "a partition's name"),
    "account": (r"[\w.@-]+", "an account's name"),
    "walltime": (r"(\d+-)?\d+(:\d\d){0,2}", "a time such as 02:00:00"),
}


@dataclass(frozen=True)
class Slurm:
    """`jobs` jobs, each with a worker for each of its `cores`, sharing its `memory`.

    `None` leaves a setting to Dask's `jobqueue.slurm` configuration. Each job's log, and while the
    run lasts its TLS key, go in `folder`, which the compute nodes must be able to see.
    """

    jobs: int = 1
    cores: int = 1
    memory: str | None = None
    queue: str | None = None
    account: str | None = None
    walltime: str | None = None
    interface: str | None = None
    folder: str | Path = "slurm-logs"

    def __post_init__(self) -> None:
        for name in ("jobs", "cores"):
            if type(value := getattr(self, name)) is not int or not 1 <= value <= 10_000:
                raise InputError(f"SLURM's {name} must be from 1 to 10,000, not {value!r}.")
        for name, (pattern, meaning) in _PATTERNS.items():
            if (value := getattr(self, name)) is not None and not re.fullmatch(pattern, value):
                raise InputError(f"SLURM's {name} must be {meaning}, not {value!r}.")
        if self.memory is not None and not _is_size(self.memory):
            raise InputError(f"SLURM's memory must be a size such as 8GB, not {self.memory!r}.")
        if self.interface not in (None, *(known := psutil.net_if_addrs())):
            hint = suggest(str(self.interface), known)
            raise InputError(f"There is no network interface {self.interface!r}.{hint}")

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        if not (find_spec("dask_jobqueue") and find_spec("cryptography")):
            raise InputError("SLURM needs an extra: in mebp's checkout, pip install '.[cluster]'")
        if not shutil.which("sbatch"):
            raise InputError("There is no sbatch command here. Run this on a SLURM login node.")
        folder = Path(self.folder).resolve()
        if not re.fullmatch(r"[\w/.,+@=-]+", str(folder)):
            raise InputError(f"Job scripts cannot name {folder}. Work in a path without spaces.")
        folder.mkdir(parents=True, exist_ok=True)
        from dask_jobqueue import SLURMCluster

        with ExitStack() as stack:
            stack.enter_context(quiet_dask())
            with deferred_signals():
                cluster = SLURMCluster(**self._options(folder))
                stack.callback(_close, cluster)
                client = stack.enter_context(Client(cluster, set_as_default=False))
                jobs = _Jobs(cluster, self.jobs, folder)
            description = f"{count(self.jobs, 'SLURM job')} of {count(self.cores, 'core')}"
            yield Connection(client, f"{description}; logs in {self.folder}", True, jobs.tend)

    def _options(self, folder: Path) -> dict[str, Any]:
        return {
            "job_name": "mebp",
            "cores": self.cores,
            "processes": self.cores,
            "memory": self.memory or f"{2 * self.cores}GB",
            "queue": self.queue,
            "account": self.account,
            "walltime": self.walltime,
            "interface": self.interface,
            "security": True,
            "shared_temp_directory": str(folder),
            "log_directory": str(folder),
            "worker_extra_args": ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
            "scheduler_options": {"dashboard_address": "127.0.0.1:0"},
            "silence_logs": log_level(),
        }


class _Jobs:
    """Replaces jobs that end, as at their walltime.

    Dask's `adapt` goes by workers, and so misses a job that ends before it has any.
    """

    def __init__(self, cluster: Any, wanted: int, logs: Path) -> None:
        self._cluster, self._wanted, self._logs = cluster, wanted, logs
        self._checked, self._has_worked = monotonic(), False
        try:
            self._submit()
        except ClusterError as error:
            raise InputError(str(error)) from None

    def tend(self, has_workers: bool) -> bool:
        self._has_worked |= has_workers
        if monotonic() - self._checked < _QUEUE_SECONDS:
            return True
        self._checked = monotonic()
        queued = _queued_jobs()
        jobs = dict(self._cluster.workers)
        ended = [name for name, job in jobs.items() if job.job_id not in (queued or [])]
        if queued is None or not ended:
            return True
        if self._has_worked:
            self._has_worked = False
            for name in ended:
                self._cluster.worker_spec.pop(name, None)
            self._submit()
        elif len(ended) == len(jobs):
            raise ClusterError(f"The SLURM jobs ended without doing any work. See {self._logs}.")
        return True

    def _submit(self) -> None:
        async def submitted() -> None:
            self._cluster.scale(jobs=self._wanted)
            await self._cluster

        try:
            self._cluster.sync(submitted)
        except RuntimeError as error:
            reason = str(error).rpartition("stderr:")[2].strip()
            raise ClusterError(f"SLURM refused a job: {reason}") from None


def _queued_jobs() -> list[str] | None:
    """The ids of mebp's jobs that are waiting or running, or None if SLURM does not say."""
    command = ["squeue", "--noheader", "--name=mebp", "--format=%i"]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, timeout=5, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return answer.stdout.split()


def _close(cluster: Any) -> None:
    with deferred_signals():  # a second Ctrl-C must not leave jobs in the queue
        cluster.close()


def _is_size(text: str) -> bool:
    try:
        return bool(parse_bytes(text) >= 10**8)
    except (ValueError, TypeError):
        return False
