"""The loop that feeds tasks to workers, and takes back those that are lost."""

import pickle
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from time import sleep

from mebp.errors import InputError
from mebp.files.network import Network
from pipeline.cluster.crew import Crew
from pipeline.plan.backlog import STRIKES, Backlog
from pipeline.plan.work import Batch, Failure, Finished, Outcome, Task, Trial
from pipeline.worker.tasks import work

_TICK_SECONDS = 0.25


class Dispatcher:
    """Each task is pinned to a vetted worker, and each thread has at most two at a time."""

    def __init__(self, crew: Crew, backlog: Backlog, networks: Mapping[str, Network]) -> None:
        self._crew, self._backlog, self._networks = crew, backlog, networks
        self._running: dict[Future[bytes], tuple[str, list[Batch], int]] = {}
        self._load: Counter[str] = Counter()

    def rounds(self) -> Iterator[list[Finished]]:
        """What has finished since the last round, several times a second, until nothing is left."""
        while self._backlog or self._running:
            self._crew.update()
            self._hand_out()
            if awaited := [*self._running, *self._crew.pending]:
                wait(awaited, _TICK_SECONDS, FIRST_COMPLETED)
            else:
                sleep(_TICK_SECONDS)
            finished = list(self._collect())
            self._hand_out()  # before the caller spends any time on writing
            yield finished

    def close(self) -> None:
        for future in self._running:
            future.cancel()
        self._crew.dismiss()

    def _hand_out(self) -> None:
        slots = sum(self._crew.threads.values())
        for depth in (1, 2):
            for worker, threads in self._crew.threads.items():
                while self._backlog and self._load[worker] < depth * threads:
                    if depth > 1 and not self._backlog.is_plentiful(slots):
                        return
                    if self._backlog.needs_solitude:
                        if self._load[worker]:
                            break
                        self._submit(worker, self._backlog.take(slots), weight=2 * threads)
                    else:
                        self._submit(worker, self._backlog.take(slots))

    def _submit(self, worker: str, batches: list[Batch], weight: int = 1) -> None:
        needed = filter(None, {batch.series.network_id for batch in batches})
        task = Task(batches, {key: self._networks[key].to_bytes() for key in needed})
        future = self._crew.link.call(worker, work, self._crew.terms, task)
        self._running[future] = worker, batches, weight
        self._load[worker] += weight

    def _collect(self) -> Iterator[Finished]:
        for future, (worker, batches, weight) in list(self._running.items()):
            if not future.done() and worker in self._crew.threads:
                continue
            future.cancel()
            del self._running[future]
            self._load[worker] -= weight
            try:
                outcome = pickle.loads(future.result())
            except InputError:  # the worker has changed since it was vetted
                self._crew.doubt(worker)
                self._backlog.put_back(batches)
            except Exception as error:
                self._crew.doubt(worker)
                if not self._backlog.suspect(batches):
                    yield batches, _blame(batches[0], worker, error)
            else:
                self._backlog.settle(batches, outcome)
                yield batches, outcome


def _blame(batch: Batch, worker: str, error: Exception) -> Outcome:
    message = f"Its worker was lost {STRIKES} times while running it, the last time at {worker}."
    message += f" {error}" if str(error) else ""
    trial = Trial(0, batch.replicates[0], batch.algorithms[0])
    return Outcome(instances=1, failures={trial: Failure("worker lost", message)})
