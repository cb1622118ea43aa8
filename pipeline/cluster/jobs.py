"""A run's SLURM jobs, kept up to their number until it ends."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from time import monotonic, sleep

from mebp.errors import InputError
from mebp.text.wording import listing
from pipeline.cluster.slurm_queue import JobState, Queue, SlurmJob
from pipeline.errors import ClusterError
from pipeline.signals import deferred_signals

_QUEUE_SECONDS = 10.0  # between calls of squeue, which a shared controller must answer
_RETRY_SECONDS = (1.0, 2.0, 4.0)  # at the start and the end, while the user waits
_START_SECONDS = 300.0  # for a running job to give a worker, which may have to compile first
_ATTEMPTS = 3  # jobs in a row that give no worker, before their place stays empty
_FAILURES = 6  # of SLURM's commands in a row, over five minutes, before a run without workers ends

_log = logging.getLogger(__name__)


@dataclass
class _Place:
    """For one job at a time."""

    job: SlurmJob | None = None
    attempts: int = 0
    idle_since: float = 0.0


class Jobs:
    """Goes by SLURM's queue. Dask's `adapt` goes by workers, which a job may never get."""

    def __init__(
        self, queue: Queue, number: int, connected: Callable[[], set[str]], logs: Path
    ) -> None:
        """`connected` gives the ids of the jobs that have a worker on the scheduler."""
        self._queue, self._connected, self._logs = queue, connected, logs
        self._places = [_Place() for _ in range(number)]
        self._unwanted: set[SlurmJob] = set()
        self._has_workers = self._was_refused = False
        self._reasons_shown: set[tuple[SlurmJob, str]] = set()
        self._closing, self._thread = Event(), ThreadPoolExecutor(1)
        self._keeping: Future[None] = Future()

    def start(self) -> None:
        """The first job shows whether SLURM accepts the settings. A thread does the rest."""
        try:
            _retry(lambda: self._fill(self._places[0]))
        except ClusterError as error:
            raise InputError(f"SLURM refused a job: {error}") from None
        self._keeping = self._thread.submit(self._keep)

    def expects_workers(self, has_workers: bool) -> bool:
        self._has_workers = has_workers
        if self._keeping.done():
            self._keeping.result()
        return True

    def close(self) -> None:
        with deferred_signals():  # a second Ctrl-C must not leave jobs in the queue
            self._closing.set()
            self._thread.shutdown()
            self._unwanted.update(self._jobs())
            with suppress(ClusterError):
                self._unwanted.update(self._queue.states())
            try:
                _retry(lambda: self._queue.cancel(self._unwanted))
            except ClusterError as error:
                numbers = " ".join(sorted(job.id for job in self._unwanted))
                _log.warning("Jobs may be left (%s). Run: scancel %s", error, numbers)

    def _jobs(self) -> set[SlurmJob]:
        return {place.job for place in self._places if place.job}

    def _keep(self) -> None:
        failures = failures_in_need = 0
        while self._places:
            sees_queue = False
            try:
                self._review(states := self._queue.states())
                self._show_reasons(states)
                self._stop_if_hopeless(states)
                sees_queue = True
                self._replace()
                failures = failures_in_need = 0
            except ClusterError as error:
                is_in_need = not self._has_workers and not (sees_queue and self._jobs())
                failures_in_need = failures_in_need + 1 if is_in_need else 0
                if failures_in_need == _FAILURES:
                    raise ClusterError(f"There are no workers, and SLURM fails: {error}") from None
                if (failures := failures + 1) == 2:
                    _log.warning("SLURM fails, and will be tried again: %s", error)
            pause = _QUEUE_SECONDS * 2 ** min(max(failures - 1, 0), 4)
            if self._places and self._closing.wait(pause):
                return
        raise ClusterError(
            f"The jobs ended without doing any work, or gave no usable worker in "
            f"{_START_SECONDS:g} seconds. Each was tried {_ATTEMPTS} times. See {self._logs}."
        )

    def _review(self, states: dict[SlurmJob, JobState]) -> None:
        """Empty the places whose jobs have ended, as at their walltime, or run to no purpose."""
        connected, now = self._connected(), monotonic()
        for place in list(self._places):
            if place.job is None:
                continue
            state = states.get(place.job)
            if self._has_workers and place.job.id in connected:
                place.attempts, place.idle_since = 0, now
            elif state and state.name != "RUNNING":
                place.idle_since = now
            elif state is None or now - place.idle_since > _START_SECONDS:
                self._unwanted.add(place.job)  # even if it seems gone, so that jobs never pile up
                place.job = None
                if place.attempts == _ATTEMPTS:
                    self._places = [other for other in self._places if other is not place]
                    if self._has_workers:
                        _log.warning("Going on with a job less, as it fails. See %s.", self._logs)
        self._unwanted.update(states.keys() - self._jobs())

    def _show_reasons(self, states: dict[SlurmJob, JobState]) -> None:
        """Each of a job's reasons once, as SLURM goes back and forth between some."""
        waiting: dict[str, list[str]] = {}
        for job, (name, _, reason) in sorted(states.items()):
            if name == "PENDING" and reason != "None" and (job, reason) not in self._reasons_shown:
                self._reasons_shown.add((job, reason))
                waiting.setdefault(reason, []).append(job.id)
        for reason, numbers in waiting.items():
            jobs = f"Jobs {listing(numbers)} are" if numbers[1:] else f"Job {numbers[0]} is"
            _log.warning("%s waiting in the queue. SLURM's reason: %s", jobs, reason)

    def _stop_if_hopeless(self, states: dict[SlurmJob, JobState]) -> None:
        """All jobs ask for the same. It takes two looks, as SLURM may not have made up its mind."""
        refused = [state for state in states.values() if state.can_never_start]
        if self._has_workers or any(state.name == "RUNNING" for state in states.values()):
            refused = []
        if refused and self._was_refused:
            raise InputError(
                f"SLURM will never start these jobs in the partition {refused[0].partitions}: "
                f"{refused[0].reason}. Check --walltime, --cores, --memory, --queue and --account "
                f"against its limits. The jobs' script is in {self._logs}."
            )
        self._was_refused = bool(refused)

    def _replace(self) -> None:
        try:
            self._queue.cancel(self._unwanted)
            self._unwanted.clear()
        finally:  # a failing scancel must not leave the run without jobs
            for place in self._places:
                if place.job is None and not self._closing.is_set():
                    self._fill(place)

    def _fill(self, place: _Place) -> None:
        with deferred_signals():
            place.job, place.idle_since = self._queue.submit(), monotonic()
        place.attempts += 1


def _retry(action: Callable[[], None]) -> None:
    for pause in _RETRY_SECONDS:
        with suppress(ClusterError):
            return action()
        sleep(pause)
    return action()
