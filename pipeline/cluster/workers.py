"""The workers that a run may use: those that are there, and have shown the client's own code."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from contextlib import suppress
from time import monotonic
from typing import Any

from distributed import KilledWorker

from mebp.errors import InputError
from pipeline.cluster.cluster import Connection
from pipeline.cluster.link import Link
from pipeline.errors import ClusterError, SandboxLost
from pipeline.worker.tasks import Terms, dismiss, introduce

_POLL_SECONDS = 1.0
#: A scheduler that has not answered for this long counts as gone.
_SILENCE_SECONDS = 60.0
_INTRODUCTIONS = 3


class Workers:
    def __init__(
        self, connection: Connection, terms: Terms, patience: float, say: Callable[[str], None]
    ) -> None:
        """`patience` is how many seconds to wait while there is no usable worker."""
        self.link, self.terms = Link(connection.client), terms
        self.threads: dict[str, int] = {}
        """Of each worker that is fit for the run."""
        self.hosts: dict[str, str] = {}
        """Of each worker that ever was."""
        self._connection, self._patience, self._say = connection, patience, say
        self._present: dict[str, int] = {}
        self._newcomers: dict[str, Future[str]] = {}
        self._attempts: dict[str, int] = {}
        self._refused: dict[str, str] = {}
        self._poll: Future[dict[str, int]] | None = None
        self._asked = self._staffed = monotonic() - _POLL_SECONDS
        self._is_waiting = False

    @property
    def pending(self) -> list[Future[Any]]:
        return [*self._newcomers.values(), *filter(None, [self._poll])]

    def update(self) -> None:
        """Note who has come and gone. Raise `ClusterError` if the run cannot go on."""
        self._list_workers()
        for worker in self._present.keys() - {*self.threads, *self._newcomers, *self._refused}:
            self._newcomers[worker] = self.link.call(worker, introduce, self.terms)
        for worker, future in list(self._newcomers.items()):
            if future.done():
                self._meet(worker, self._newcomers.pop(worker))
            elif worker not in self._present:
                self._newcomers.pop(worker).cancel()
        self.threads = {w: n for w, n in self.threads.items() if w in self._present}
        more_are_coming = self._connection.tend(bool(self.threads))
        if self.threads or self._newcomers:
            self._staffed, self._is_waiting = monotonic(), False
        else:
            self._wait_for_workers(more_are_coming)

    def doubt(self, worker: str) -> None:
        """Vet it again before it gets more work, or a broken worker would fail all there is."""
        self.threads.pop(worker, None)

    def _refuse(self, worker: str, error: BaseException) -> None:
        is_last_hope = not self.hosts and (self._connection.is_ours or not self._newcomers)
        if is_last_hope and type(error) is InputError:
            raise error  # a user's algorithm loads nowhere
        reason = str(error)
        if isinstance(error, ImportError | AttributeError):
            reason = f"it lacks this version of mebp ({error})."
        if self._connection.is_ours and not self.hosts:
            raise ClusterError(f"The worker {worker} cannot be used: {reason}")
        self._refused[worker] = reason
        self._say(f"Not using the worker {worker}: {reason}")

    def dismiss(self) -> None:
        """End the sandboxes on workers that will outlive the run."""
        for future in self._newcomers.values():
            future.cancel()
        if self.link.is_up and not self._connection.is_ours:
            farewells = [self.link.call(worker, dismiss, self.terms) for worker in self.threads]
            for future in wait(farewells, timeout=2).not_done:
                future.cancel()

    def _list_workers(self) -> None:
        waited, is_lost = monotonic() - self._asked, not self.link.is_up
        if self._poll and self._poll.done():
            is_lost = True
            with suppress(Exception):
                self._present, is_lost = self._poll.result(), False
            self._poll = None
        if is_lost or (self._poll and waited > _SILENCE_SECONDS):
            raise ClusterError("The connection to the scheduler was lost.")
        if not self._poll and waited >= _POLL_SECONDS:
            self._poll, self._asked = self.link.threads(), monotonic()

    def _meet(self, worker: str, introduction: Future[str]) -> None:
        self._attempts[worker] = self._attempts.get(worker, 0) + 1
        try:
            self.hosts[worker] = introduction.result()
            self.threads[worker], self._attempts[worker] = self._present.get(worker, 1), 0
        except (CancelledError, KilledWorker, SandboxLost, OSError) as error:
            if self._attempts[worker] >= _INTRODUCTIONS and self.link.is_up:
                self._refuse(worker, RuntimeError(f"it failed to start: {error}"))
        except Exception as error:
            self._refuse(worker, error)

    def _wait_for_workers(self, more_are_coming: bool) -> None:
        waited = monotonic() - self._staffed
        if waited > 5 and not self._is_waiting:
            self._is_waiting = True
            self._say("Waiting for workers.")
        refused = [f"\n{w}: {why}" for w, why in self._refused.items() if w in self._present]
        if (more_are_coming and not refused) or waited <= max(self._patience, 3 * _POLL_SECONDS):
            return
        raise ClusterError(
            f"There have been no {'usable ' * bool(refused)}workers for {waited:.0f} seconds on "
            f"{self._connection.description}. Start some, or allow longer with --wait."
            + "".join(refused[:5])
        )
