"""A run's SLURM jobs, kept up to their number until it ends."""

import subprocess
from itertools import count
from pathlib import Path
from time import monotonic
from typing import Any

from pipeline.errors import ClusterError
from pipeline.signals import deferred_signals

JOB_NAME = "mebp"
_QUEUE_SECONDS = 10.0  # between calls of squeue, which a shared controller must answer


class Jobs:
    """Goes by SLURM's queue. Dask's `adapt` goes by workers, which a job may never get."""

    def __init__(self, cluster: Any, logs: Path) -> None:
        self._cluster, self._logs = cluster, logs
        self._jobs: list[Any] = []
        self._numbers = count()
        self._checked, self._has_worked = monotonic(), False

    def submit(self, jobs: int) -> None:
        spec, address = self._cluster.new_spec, self._cluster.scheduler_address
        for _ in range(jobs):
            job = spec["cls"](address, name=f"job-{next(self._numbers)}", **spec["options"])
            with deferred_signals():
                try:
                    self._cluster.sync(job.start)
                except RuntimeError as error:
                    reason = str(error).rpartition("stderr:")[2].strip()
                    raise ClusterError(f"SLURM refused a job: {reason}") from None
                self._jobs.append(job)

    def tend(self, has_workers: bool) -> bool:
        """Replace the jobs that have ended, as at their walltime, unless none ever works."""
        self._has_worked |= has_workers
        if monotonic() - self._checked > _QUEUE_SECONDS:
            self._checked = monotonic()
            ended = self._ended()
            if ended and self._has_worked:
                self._has_worked = False
                self._replace(ended)
            elif len(ended) == len(self._jobs):
                raise ClusterError(f"The jobs ended without doing any work. See {self._logs}.")
        return True

    def close(self) -> None:
        with deferred_signals():  # a second Ctrl-C must not leave jobs in the queue
            while self._jobs:
                self._cluster.sync(self._jobs.pop().close)

    def _replace(self, ended: list[Any]) -> None:
        try:
            while ended:
                self.submit(1)
                self._jobs.remove(ended.pop())
        except ClusterError:
            if len(ended) == len(self._jobs):  # else the others work on, and we try again later
                raise

    def _ended(self) -> list[Any]:
        command = ["squeue", "--noheader", "--all", f"--name={JOB_NAME}", "--format=%i"]
        try:
            answer = subprocess.run(command, capture_output=True, text=True, timeout=5, check=True)
        except (OSError, subprocess.SubprocessError):
            return []
        return [job for job in self._jobs if job.job_id not in answer.stdout.split()]
