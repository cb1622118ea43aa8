"""The loop that keeps Dask supplied with tasks. Dask places, steals and retries them."""

import pickle
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, Future
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple
from uuid import uuid4

from distributed import KilledWorker

from mebp.errors import InputError
from mebp.files.network import Network
from pipeline.cluster.workers import Workers
from pipeline.plan.backlog import Backlog, task_seconds
from pipeline.plan.work import Batch, Failure, Finished, Outcome, Task, Trial
from pipeline.worker.tasks import InputsLost, MachineFault, work

_TICK_SECONDS = 0.25
#: An adaptive cluster asks for a worker for each five seconds of work that it sees.
_SECONDS_AHEAD = 12.0
_FEWEST_TASKS, _MOST_TASKS = 2, 12  # for each thread
#: From this many threads on, the client could not encode all rows as Parquet by itself.
_MANY_SLOTS = 32


class _Submitted(NamedTuple):
    future: Future[Any]
    batches: list[Batch]
    seconds: float
    workers: set[str] | None
    is_alone: bool


class Dispatcher:
    def __init__(self, workers: Workers, backlog: Backlog, networks: Mapping[str, Network]) -> None:
        self._workers, self._backlog, self._networks = workers, backlog, networks
        self._submitted: dict[str, _Submitted] = {}
        self._seconds_submitted = 0.0
        self._done: SimpleQueue[str] = SimpleQueue()

    def rounds(self) -> Iterator[list[Finished]]:
        """What has finished since the last round, several times a second, until nothing is left."""
        while self._backlog or self._submitted:
            finished = list(self._withdraw_stuck()) if self._workers.update() else []
            self._submit_more()
            finished += [each for key in self._keys_done() for each in self._collect(key)]
            self._submit_more()  # before the caller spends any time on writing
            yield finished

    def close(self) -> None:
        for task in self._submitted.values():
            task.future.cancel()
        self._workers.close()

    def _submit_more(self) -> None:
        slots, allowed = max(self._workers.slots, 1), self._workers.allowed
        while self._backlog and not self._backlog.must_run_alone and allowed != set():
            tasks = len(self._submitted) / slots
            is_ahead = self._seconds_submitted >= _SECONDS_AHEAD * slots
            if tasks >= (_FEWEST_TASKS if is_ahead else _MOST_TASKS):
                return
            self._submit(self._backlog.take(slots), allowed)
        if self._backlog.must_run_alone and all(t.is_alone for t in self._submitted.values()):
            busy = {worker for task in self._submitted.values() for worker in task.workers or ()}
            for worker in self._workers.usable - busy:
                if self._backlog:
                    self._submit(self._backlog.take(slots), {worker}, is_alone=True)
            if not self._workers.roster.threads and not self._submitted:
                self._submit([], None)  # an adaptive cluster starts no worker without a task

    def _submit(self, batches: list[Batch], on: set[str] | None, is_alone: bool = False) -> None:
        workers, slots = self._workers, self._workers.slots
        needed = set(filter(None, (batch.series.network_id for batch in batches)))
        inputs = [workers.publish(digest, self._networks[digest].to_bytes) for digest in needed]
        key, task = f"mebp-{uuid4().hex}", Task(batches, seconds=2 * task_seconds(slots))
        call = work, workers.identity, task, slots >= _MANY_SLOTS
        future = workers.client.submit(key, call, on, after=[workers.publish_setup(), *inputs])
        seconds = self._backlog.seconds_of(batches)
        self._submitted[key] = _Submitted(future, batches, seconds, on, is_alone)
        self._seconds_submitted += seconds
        future.add_done_callback(lambda _: self._done.put(key))

    def _keys_done(self) -> Iterator[str]:
        try:
            yield self._done.get(timeout=_TICK_SECONDS)
        except Empty:
            return
        for _ in range(self._done.qsize()):
            yield self._done.get()

    def _forget(self, key: str) -> _Submitted:
        task = self._submitted.pop(key)
        task.future.cancel()
        self._seconds_submitted -= task.seconds
        return task

    def _collect(self, key: str) -> Iterator[Finished]:
        if key not in self._submitted:
            return
        task = self._forget(key)
        try:
            worker, host, pickled = task.future.result()
        except KilledWorker as error:
            why = f"The last was {error.last_worker.address}."
            yield from self._lose(task, why, losses=error.allowed_failures + 1)
        except (InputsLost, CancelledError):  # `client.restart()` brings both
            self._workers.forget_published()
            self._backlog.put_back(task.batches, is_suspect=task.is_alone)
        except MachineFault as fault:
            self._workers.suspend(*fault.args)
            self._backlog.put_back(task.batches, is_suspect=task.is_alone)
        except Exception as error:
            is_unfit = isinstance(error, ImportError | AttributeError | InputError)
            if is_unfit or task.is_alone:
                self._workers.check_again()
            if is_unfit and task.workers is None:
                self._backlog.put_back(task.batches)
            else:
                yield from self._lose(task, str(error))
        else:
            self._workers.hosts[worker], outcome = host, pickle.loads(pickled)
            self._backlog.settle(task.batches, outcome)
            yield task.batches, outcome

    def _withdraw_stuck(self) -> Iterator[Finished]:
        """Dask leaves a task for ever with a paused worker, or waiting for one that has gone."""
        roster = self._workers.roster
        held = {key for keys in roster.paused.values() for key in keys}
        for key, task in list(self._submitted.items()):
            if key in roster.executing or task.future.done():
                continue
            if task.is_alone and roster.threads.keys().isdisjoint(task.workers or ()):
                yield from self._lose(self._forget(key), f"The last was {min(task.workers or ())}.")
            elif key in held or (task.workers and self._are_away(task.workers)):
                self._backlog.put_back(self._forget(key).batches, is_suspect=task.is_alone)

    def _are_away(self, workers: set[str]) -> bool:
        threads, paused, _ = self._workers.roster
        return all(worker in paused or worker not in threads for worker in workers)

    def _lose(self, task: _Submitted, why: str, losses: int = 1) -> Iterator[Finished]:
        if task.is_alone:
            message = f"It took its worker down again and again, even when alone there. {why}"
            trial = Trial(0, task.batches[0].replicates[0], task.batches[0].algorithms[0])
            yield task.batches, Outcome(1, failures={trial: Failure("worker lost", message)})
        elif task.batches:
            self._backlog.suspect(task.batches, losses)
