"""Workers as SLURM jobs, through dask-jobqueue and over TLS."""

import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import psutil
from dask.utils import parse_bytes
from distributed import Client

from mebp.errors import InputError, suggest
from mebp.wording import count
from pipeline.cluster.cluster import Connection
from pipeline.cluster.jobs import JOB_NAME, Jobs
from pipeline.cluster.settings import log_level, quiet_dask
from pipeline.errors import ClusterError
from pipeline.signals import deferred_signals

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
        with deferred_signals():  # which also undoes the import's making Ctrl-C exit with 0
            from dask_jobqueue import SLURMCluster

        with ExitStack() as stack:
            stack.enter_context(quiet_dask())
            with deferred_signals():
                cluster = stack.enter_context(SLURMCluster(**self._options(folder)))
                client = stack.enter_context(Client(cluster, set_as_default=False))
            jobs = stack.enter_context(closing(Jobs(cluster, folder)))
            try:
                jobs.submit(self.jobs)
            except ClusterError as error:
                raise InputError(str(error)) from None
            description = f"{count(self.jobs, 'SLURM job')} of {count(self.cores, 'core')}"
            yield Connection(client, f"{description}; logs in {self.folder}", True, jobs.tend)

    def _options(self, folder: Path) -> dict[str, Any]:
        return {
            "job_name": JOB_NAME,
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


def _is_size(text: str) -> bool:
    try:
        return bool(parse_bytes(text) >= 10**8)
    except (ValueError, TypeError):
        return False
