"""SLURM's commands, for the jobs of one script.

dask-jobqueue never asks the queue, sets no time limit on sbatch, and hides a failure of scancel.
"""

import os
import re
import subprocess
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from pipeline.errors import ClusterError

_ANSWER_SECONDS = 30.0
_LINE = re.compile(r"^(\d+)\|(\w+)\|(.*?)\|(.*?)\|(.*)", re.M)
# These would hide our jobs from squeue and scancel, or keep sbatch from returning.
_UNWANTED_VARIABLES = re.compile(r"SQUEUE_.*|SCANCEL_.*|SBATCH_WAIT")
# The reasons that no wait will cure. PartitionNodeLimit is none, as it also stands for nodes that
# are down. Limits for each user or account pass as other jobs end.
_PERMANENT = re.compile(
    r"PartitionTimeLimit|PartitionConfig|BadConstraints|MaxMemPerLimit|DependencyNeverSatisfied"
    r"|Invalid(Account|QOS)|(Account|QOS)NotAllowed|QOSMin.*|(Assoc|QOS)Max.*Per(Job|Node).*"
)


class SlurmJob(NamedTuple):
    id: str
    cluster: str = ""
    """Named if the job was sent to a cluster with --clusters. Each has ids of its own."""


class JobState(NamedTuple):
    name: str
    partitions: str
    reason: str

    @property
    def can_never_start(self) -> bool:
        """A job that may go to several partitions shows the reason of only one."""
        is_refused = self.name == "PENDING" and _PERMANENT.fullmatch(self.reason)
        return bool(is_refused) and "," not in self.partitions


class Queue:
    """A command that fails raises `ClusterError`."""

    def __init__(self, script: Path, overridden: Collection[str] = ()) -> None:
        """`overridden` are variables of sbatch's, which would win over the script's own lines."""
        self._script = str(script)
        self._clusters: set[str] = set()
        self._submitted: set[SlurmJob] = set()
        self._environment = {
            name: value
            for name, value in os.environ.items()
            if name not in overridden and not _UNWANTED_VARIABLES.fullmatch(name)
        }

    def submit(self) -> SlurmJob:
        answer = self._call("", "sbatch", "--parsable", self._script)
        if not (found := re.search(r"^(?:Submitted batch job )?(\d+)(?:;(\S+))?$", answer, re.M)):
            raise ClusterError(f"sbatch gave no job id: {answer.strip()}")
        job = SlurmJob(*found.groups(""))
        self._submitted.add(job)
        self._clusters.add(job.cluster)
        return job

    def states(self) -> dict[SlurmJob, JobState]:
        """Of our jobs in the queue. An sbatch that timed out may have left one that has our script.

        This asks for the user's jobs, as `--jobs` fails on an id that SLURM has forgotten.
        """
        options = "--noheader", "--all", f"--user={os.getuid()}", "--format=%F|%T|%P|%r|%o"
        states = {}
        for cluster in self._clusters or {""}:
            answer = self._call(cluster, "squeue", *options)
            for number, *state, script in _LINE.findall(answer):
                if (job := SlurmJob(number, cluster)) in self._submitted or script == self._script:
                    states[job] = JobState(*state)
        return states

    def cancel(self, jobs: Collection[SlurmJob]) -> None:
        for cluster in {job.cluster for job in jobs}:
            numbers = [job.id for job in jobs if job.cluster == cluster]
            self._call(cluster, "scancel", "--quiet", *numbers)

    def _call(self, cluster: str, program: str, *arguments: str) -> str:
        try:
            done = subprocess.run(
                [program, *([f"--clusters={cluster}"] if cluster else []), *arguments],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                env=self._environment,
                timeout=_ANSWER_SECONDS,
                start_new_session=True,  # or Ctrl-C could end sbatch before it tells the job's id
            )
        except subprocess.TimeoutExpired:
            raise ClusterError(f"{program} gave no answer in {_ANSWER_SECONDS:g} seconds") from None
        except OSError as error:
            raise ClusterError(f"{program} cannot be run: {error.strerror}") from None
        if done.returncode:
            raise ClusterError(done.stderr.strip() or f"{program} gave status {done.returncode}")
        return done.stdout
