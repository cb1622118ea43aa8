"""The loop that feeds tasks to workers, and takes back those that are lost."""

import pickle
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from time import sleep

from mebp.errors import InputError
from mebp.files.network import Network
from pipeline.cluster.workers import Workers
from pipeline.plan.backlog import LOSSES, Backlog
from pipeline.plan.work import Batch, Failure, Finished, Outcome, Task, Trial
from pipeline.worker.tasks import work

_TICK_SECONDS = 0.25


class Dispatcher:
    """Each task is pinned to a vetted worker, and each thread has at most two at a time."""

    def __init__(self, workers: Workers, backlog: Backlog, networks: Mapping[str, Network]) -> None:
        self._workers, self._backlog, self._networks = workers, backlog, networks
        self._running: dict[Future[bytes], tuple[str, list[Batch], int]] = {}
        self._load: Counter[str] = Counter()

    def rounds(self) -> Iterator[list[Finished]]:
        """What has finished since the last round, several times a second, until nothing is left."""
        while self._backlog or self._running:
            self._workers.update()
            self._hand_out()
            if awaited := [*self._running, *self._workers.pending]:
                wait(awaited, _TICK_SECONDS, FIRST_COMPLETED)
            else:
                sleep(_TICK_SECONDS)
            finished = list(self._collect())
            self._hand_out()  # before the caller spends any time on writing
            yield finished

    def close(self) -> None:
        for future in self._running:
            future.cancel()
        self._workers.dismiss()

    def _hand_out(self) -> None:
        slots = sum(self._workers.threads.values())
        for depth in (1, 2):
            for worker, threads in self._workers.threads.items():
                while self._backlog and self._load[worker] < depth * threads:
                    if depth > 1 and not self._backlog.is_plentiful(slots):
                        return
                    if self._backlog.must_run_alone:
                        if self._load[worker]:
                            break
                        self._submit(worker, self._backlog.take(slots), weight=2 * threads)
                    else:
                        self._submit(worker, self._backlog.take(slots))

    def _submit(self, worker: str, batches: list[Batch], weight: int = 1) -> None:
        needed = filter(None, {batch.series.network_id for batch in batches})
        task = Task(batches, {key: self._networks[key].to_bytes() for key in needed})
        future = self._workers.link.call(worker, work, self._workers.terms, task)
        self._running[future] = worker, batches, weight
        self._load[worker] += weight

    def _collect(self) -> Iterator[Finished]:
        for future, (worker, batches, weight) in list(self._running.items()):
            if not future.done() and worker in self._workers.threads:
                continue
            future.cancel()
            del self._running[future]
            self._load[worker] -= weight
            try:
                outcome = pickle.loads(future.result())
            except InputError:  # the worker has changed since it was vetted
                self._workers.doubt(worker)
                self._backlog.put_back(batches)
            except Exception as error:
                self._workers.doubt(worker)
                if not self._backlog.suspect(batches):
                    yield batches, _blame(batches[0], worker, error)
            else:
                self._backlog.settle(batches, outcome)
                yield batches, outcome


def _blame(batch: Batch, worker: str, error: Exception) -> Outcome:
    message = f"Its worker was lost {LOSSES} times while running it, the last time at {worker}."
    message += f" {error}" if str(error) else ""
    trial = Trial(0, batch.replicates[0], batch.algorithms[0])
    return Outcome(instances=1, failures={trial: Failure("worker lost", message)})
