"""Which workers there are, and which of them have shown that they can do this run."""

import pickle
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from time import monotonic

from mebp.errors import InputError
from pipeline.cluster.background import BackgroundClient
from pipeline.cluster.cluster import Connection
from pipeline.cluster.cores import too_many_workers
from pipeline.errors import ClusterError, SandboxLost
from pipeline.plan.work import Setup
from pipeline.worker.dask_internals import Roster
from pipeline.worker.tasks import InputsLost, RunIdentity, join, leave

_POLL_SECONDS = 1.0
#: A scheduler that has not answered for this long counts as gone.
_SILENCE_SECONDS = 60.0
_ATTEMPTS = 3
_LEAVING_SECONDS = 10.0


class Workers:
    def __init__(
        self,
        connection: Connection,
        identity: RunIdentity,
        setup: Setup,
        patience: float,
        say: Callable[[str], None],
    ) -> None:
        """`patience` is how many seconds to wait while there is no usable worker."""
        if warning := too_many_workers(connection.local_workers, setup.threads):
            say(warning)
        self.client = BackgroundClient(connection.client)
        self.identity, self.roster = identity, Roster()
        self.fit: set[str] = set()
        self.slots = 0
        """The threads that may be at work for this run."""
        self.hosts: dict[str, str] = {}
        """Of each worker that ever was fit."""
        self._connection, self._patience, self._say = connection, patience, say
        self._joining: dict[str, Future[str]] = {}
        self._attempts: dict[str, int] = {}
        self._refused: dict[str, tuple[str, float]] = {}  # why, and when to ask again
        self._polled = self._staffed = monotonic()
        self._is_waiting = self._is_in_doubt = False
        self._setup = setup
        self._published: dict[str, Future[None]] = {}
        wait([self.publish_setup()], _POLL_SECONDS)
        first = self.client.roster()
        self._poll: Future[Roster] | None = first
        wait([first], _POLL_SECONDS)

    @property
    def usable(self) -> set[str]:
        return self.fit - self.roster.paused.keys()

    @property
    def allowed(self) -> set[str] | None:
        """None leaves the choice to Dask. That will not do while some worker would fail it all."""
        return self.usable if self._refused or self._is_in_doubt else None

    def update(self) -> bool:
        """Is there a new roster? Raise `ClusterError` if the run cannot go on."""
        if is_new := self._take_roster():
            present = self.roster.threads.keys()
            self.fit &= present
            self._refused = {w: why for w, why in self._refused.items() if w in present}
            for worker in self._joining.keys() - present:
                self._joining.pop(worker).cancel()
            for worker in present - self.fit - self._joining.keys():
                is_due = self._refused.get(worker, ("", 0))[1] < monotonic()
                if is_due and self.publish_setup().done():
                    self._joining[worker] = self.client.ask(worker, join, self.identity)
            idle = {*self._refused, *self.roster.paused}
            self.slots = sum(n for worker, n in self.roster.threads.items() if worker not in idle)
        for worker in [worker for worker, future in self._joining.items() if future.done()]:
            self._admit(worker, self._joining.pop(worker))
        self._is_in_doubt &= len(self.fit) + len(self._refused) < len(self.roster.threads)

        more_are_coming = self._connection.expects_workers(bool(self.fit))
        if self.usable or self.roster.executing or self._joining.keys() - self._refused.keys():
            self._staffed, self._is_waiting = monotonic(), False
        else:
            self._wait_for_workers(more_are_coming)
        return is_new

    def publish(self, name: str, data: Callable[[], bytes]) -> Future[None]:
        """Leave this input with the scheduler, once. It is done when workers can fetch it."""
        if name not in self._published:
            self._published[name] = self.client.publish([*self.identity.place, name], data())
        return self._published[name]

    def publish_setup(self) -> Future[None]:
        return self.publish(self.identity.run_id, lambda: pickle.dumps(self._setup))

    def forget_published(self) -> None:
        self._published.clear()

    def check_again(self) -> None:
        """All of them, as one that is unfit has been given a task."""
        if not self._is_in_doubt:
            self.fit, self._is_in_doubt = set(), True

    def suspend(self, worker: str, trouble: str) -> None:
        """Give it no work for a while. It fails tasks, though it would pass a check."""
        if joining := self._joining.pop(worker, None):
            joining.cancel()
        self.fit.discard(worker)
        self._exclude(worker, f"{trouble}.", 2 * max(self._patience, 30))

    def close(self) -> None:
        """End the sandboxes, so that users' files are complete, and leave nothing behind."""
        for future in self._joining.values():
            future.cancel()
        if self.client.is_up:
            calls = [
                self.client.ask(worker, leave, self.identity) for worker in self.roster.threads
            ]
            calls.append(self.client.publish(self.identity.place, None))
            for future in wait(calls, _LEAVING_SECONDS).not_done:
                future.cancel()

    def _take_roster(self) -> bool:
        waited, poll = monotonic() - self._polled, self._poll
        has_failed = poll and (poll.exception() if poll.done() else waited > _SILENCE_SECONDS)
        if has_failed or not self.client.is_up:
            raise ClusterError("The connection to the scheduler was lost.")
        if poll and poll.done():
            self.roster, self._poll = poll.result(), None
            return True
        if not poll and waited >= _POLL_SECONDS:
            self._poll, self._polled = self.client.roster(), monotonic()
        return False

    def _admit(self, worker: str, answer: Future[str]) -> None:
        attempts = self._attempts.pop(worker, 0) + 1
        try:
            self.hosts[worker] = answer.result()
            self.fit.add(worker)
            self._refused.pop(worker, None)
        except InputsLost:
            self.forget_published()
        except (CancelledError, SandboxLost, OSError) as error:
            self._attempts[worker] = attempts
            if attempts >= _ATTEMPTS and self.client.is_up:
                self._refuse(worker, RuntimeError(f"it failed to start: {error}"))
        except Exception as error:
            self._refuse(worker, error)

    def _refuse(self, worker: str, error: Exception) -> None:
        is_last_hope = not self.hosts and (self._connection.local_workers or not self._joining)
        if is_last_hope and type(error) is InputError:
            raise error  # a user's algorithm loads nowhere
        reason = str(error)
        if type(error) in (ImportError, AttributeError, Exception):  # Dask gives the last for both
            reason = f"it lacks this version of mebp ({error})."
        if self._connection.local_workers and not self.hosts:
            raise ClusterError(f"The worker {worker} cannot be used: {reason}")
        # It may be upgraded and restarted between two rosters. Ask at most ten a second.
        self._exclude(worker, reason, max(2, len(self._refused) / 10))

    def _exclude(self, worker: str, reason: str, seconds: float) -> None:
        if self._refused.get(worker, ("", 0))[0] != reason:
            self._say(f"Not using the worker {worker}: {reason}")
        self._refused[worker] = reason, monotonic() + seconds

    def _wait_for_workers(self, more_are_coming: bool) -> None:
        waited = monotonic() - self._staffed
        if waited > 5 and not self._is_waiting:
            self._is_waiting = True
            self._say("Waiting for workers.")
        if (more_are_coming and not self._refused) or waited <= max(
            self._patience, 3 * _POLL_SECONDS
        ):
            return
        reasons = [f"\n{worker}: {why}" for worker, (why, _) in self._refused.items()]
        reasons += [f"\n{worker}: it is paused, as for memory." for worker in self.roster.paused]
        raise ClusterError(
            f"There have been no {'usable ' * bool(reasons)}workers for {waited:.0f} seconds on "
            f"{self._connection.description}. Start some, or allow longer with --wait."
            + "".join(reasons[:5])
        )
