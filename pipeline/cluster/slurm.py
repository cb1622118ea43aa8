"""Workers as SLURM jobs, through dask-jobqueue and over TLS."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from uuid import uuid4

import dask
import psutil
from dask.utils import parse_bytes
from distributed import Client

from mebp.errors import InputError, suggest
from mebp.text.wording import count
from pipeline.cluster.cluster import Connection
from pipeline.cluster.jobqueue_internals import job_script, key_files
from pipeline.cluster.jobs import Jobs
from pipeline.cluster.settings import log_level, quiet_dask
from pipeline.cluster.slurm_queue import Queue
from pipeline.signals import deferred_signals

# These go into a shell script.
_PATTERNS = {
    "queue": (r"[\w.,-]+", "a partition's name"),
    "account": (r"[\w.@-]+", "an account's name"),
    "walltime": (r"(\d+-)?\d+(:\d\d){0,2}", "a time such as 02:00:00"),
}
# sbatch would let each of these win over what the user has asked for.
_VARIABLES = {
    "queue": "SBATCH_PARTITION",
    "account": "SBATCH_ACCOUNT",
    "walltime": "SBATCH_TIMELIMIT",
    "memory": "SBATCH_MEM_PER_NODE",
}
_LOOPBACK = "127.0.0.1:0"


@dataclass(frozen=True)
class Slurm:
    """Workers as SLURM jobs, for the `cluster` argument of `pipeline.run`.

    A setting that is None comes from Dask's `jobqueue.slurm` configuration.

    Parameters
    ----------
    jobs
        How many jobs to keep going. One that ends is replaced.
    cores
        Of each job, which has a worker for each. 1 unless configured.
    memory
        Of each job, such as "32GB". 2 GB for each core unless configured.
    queue, account, walltime
        The partition, the account to charge, and each job's time limit, such as "02:00:00".
    interface
        The network on which workers reach this machine, such as "ib0".
    folder
        For the jobs' script, logs and TLS key; slurm-logs by default. Compute nodes must see it.

    Examples
    --------
    >>> cluster = Slurm(jobs=4, cores=16, walltime="02:00:00")
    >>> pipeline.run("verdict", cluster=cluster)  # doctest: +SKIP
    """

    jobs: int = 1
    cores: int | None = None
    memory: str | None = None
    queue: str | None = None
    account: str | None = None
    walltime: str | None = None
    interface: str | None = None
    folder: str | Path | None = None

    def __post_init__(self) -> None:
        for name, value in (
            ("jobs", self.jobs),
            ("cores", 1 if self.cores is None else self.cores),
        ):
            if type(value) is not int or not 1 <= value <= 10_000:
                raise InputError(f"SLURM's {name} must be from 1 to 10,000, not {value!r}.")
        for name, (pattern, meaning) in _PATTERNS.items():
            if (value := getattr(self, name)) is not None and not re.fullmatch(pattern, value):
                raise InputError(f"SLURM's {name} must be {meaning}, not {value!r}.")
        if self.memory is not None and not _is_size(self.memory):
            raise InputError(f"SLURM's memory must be a size such as 8GB, not {self.memory!r}.")
        is_only_for_workers = {"host", "interface"} & _scheduler_options().keys()
        known = psutil.net_if_addrs()
        if self.interface not in (None, *known) and not is_only_for_workers:
            hint = suggest(str(self.interface), known)
            raise InputError(f"There is no network interface {self.interface!r}.{hint}")

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        if not (find_spec("dask_jobqueue") and find_spec("cryptography")):
            raise InputError("SLURM needs an extra: in mebp's checkout, pip install '.[cluster]'")
        if not shutil.which("sbatch"):
            raise InputError("There is no sbatch command here. Run this on a SLURM login node.")
        named = self.folder or _configured("log-directory") or "slurm-logs"
        folder = Path(named).expanduser().resolve()
        if not re.fullmatch(r"[\w/.,+@=-]+", str(folder)):
            raise InputError(f"Job scripts cannot name {folder}. Work in a path without spaces.")
        folder.mkdir(parents=True, exist_ok=True)
        with deferred_signals():  # which also undoes the import's making Ctrl-C exit with 0
            from dask_jobqueue import SLURMCluster, config
        config.reconfigure()  # its defaults are lost if it was first imported in `dask.config.set`

        with ExitStack() as stack:
            stack.enter_context(quiet_dask())
            with deferred_signals():
                try:
                    options = self._options(folder)
                    cluster = stack.enter_context(SLURMCluster(**options))
                    for file in key_files(cluster):
                        stack.enter_context(file)
                    client = stack.enter_context(Client(cluster, set_as_default=False))
                except Exception as error:  # Dask raises many kinds, TypeError among them
                    raise InputError(
                        f"Dask cannot start: {error}\nCheck its jobqueue.slurm configuration."
                    ) from None
            given = [variable for name, variable in _VARIABLES.items() if getattr(self, name)]
            queue = Queue(_write_script(cluster, folder), overridden=given)
            jobs = Jobs(queue, self.jobs, partial(_connected_jobs, cluster), folder)
            stack.enter_context(closing(jobs)).start()
            size = f"{count(self.jobs, 'SLURM job')} of {count(options['cores'], 'core')}"
            description = f"{size}; logs in {named}"
            yield Connection(client, description, expects_workers=jobs.expects_workers)

    def _options(self, folder: Path) -> dict[str, Any]:
        """jobqueue reads its configuration only for what it is not given, so we add to that."""
        cores = self.cores or _configured("cores") or 1
        memory = self.memory or _configured("memory") or f"{2 * cores}GB"
        replace(self, cores=cores, memory=memory)  # which checks them
        arguments = _configured("worker-extra-args") or _configured("extra") or []
        if not isinstance(arguments, list):
            raise InputError(f"worker-extra-args must be a list, not {arguments!r}.")
        keys = None if self.folder else _configured("shared-temp-directory")
        return {
            "job_name": "mebp" if _configured("name") == "dask-worker" else None,
            "cores": cores,
            "processes": cores,
            "memory": memory,
            "queue": self.queue,
            "account": self.account,
            "walltime": self.walltime,
            "interface": self.interface,
            # Without -P, a user's own pipeline.py in the working folder would hide ours.
            "python": f"{_configured('python') or sys.executable} -P",
            "security": True,
            "shared_temp_directory": keys or str(folder),
            "log_directory": str(folder),
            "worker_extra_args": ["--no-dashboard", "--dashboard-address", _LOOPBACK, *arguments],
            "scheduler_options": {"dashboard_address": _LOOPBACK, **_scheduler_options()},
            "silence_logs": log_level(),
        }


def _configured(key: str) -> Any:
    return dask.config.get(f"jobqueue.slurm.{key}", None)


def _scheduler_options() -> dict[str, Any]:
    options = _configured("scheduler-options") or {}
    if not isinstance(options, dict):
        raise InputError(f"Dask's scheduler-options must be a mapping, not {options!r}.")
    return {name.replace("-", "_"): value for name, value in options.items()}


def _write_script(cluster: Any, folder: Path) -> Path:
    """One for all jobs, whose workers are named after them. A job that is requeued keeps its id."""
    script = folder / f"job-{uuid4().hex[:12]}.sh"
    script.write_text(job_script(cluster, "job-${SLURM_JOB_ID}-$$"), "utf-8")
    return script


def _connected_jobs(cluster: Any) -> set[str]:
    names = [worker["name"] for worker in list(cluster.scheduler_info["workers"].values())]
    return set(re.findall(r"job-(\d+)-", str(names)))


def _is_size(text: str) -> bool:
    try:
        return bool(parse_bytes(text) >= 10**8)
    except (ValueError, TypeError):
        return False
