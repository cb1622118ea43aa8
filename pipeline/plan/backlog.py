"""The work that is left, handed out in tasks of about a second."""

from collections import Counter, deque
from collections.abc import Iterator

from pipeline.plan.work import Batch, Outcome

TASK_SECONDS = 1.0
#: A shorter task would spend much of its time in Dask.
_SHORTEST = 0.05
_MOST_ROWS = 100_000
#: How often one trial may go down with its worker before it takes the blame.
LOSSES = 3


class Backlog:
    def __init__(self, batches: list[Batch]) -> None:
        self._batches = deque(batches)
        self._suspects: deque[Batch] = deque()
        self._losses: Counter[Batch] = Counter()
        self._size = sum(map(_size, batches))
        self._pace: dict[tuple[int, ...], float] = {}  # seconds for a unit of size

    def __bool__(self) -> bool:
        return bool(self._batches or self._suspects)

    @property
    def must_run_alone(self) -> bool:
        """Is the next task one loss from the blame? Then nothing else may run on its worker."""
        return bool(self._suspects) and self._losses[self._suspects[0]] == LOSSES - 1

    def take(self, slots: int) -> list[Batch]:
        """The next task for one of `slots` workers. Towards the end, each gets a fair share."""
        if self._suspects:
            return [self._suspects.popleft()]
        seconds = min(TASK_SECONDS, max(self._seconds_left() / (2 * slots), _SHORTEST))
        task: list[Batch] = []
        rows = _MOST_ROWS
        while self._batches:
            batch = self._batches[0]
            each = self._seconds_each(batch)
            fitting = int(min(seconds / each, rows / len(batch.algorithms)))
            if task and fitting < 1:
                break
            head, tail = self._batches.popleft().cut(max(fitting, 1))
            task.append(head)
            self._size -= _size(head)
            seconds -= each * len(head.replicates)
            rows -= head.rows
            if tail.replicates:
                self._batches.appendleft(tail)
                break
        return task

    def is_plentiful(self, slots: int) -> bool:
        """May a task wait behind a running one, without leaving another worker idle?"""
        return (
            bool(self._batches and not self._suspects)
            and self._seconds_each(self._batches[0]) < TASK_SECONDS / 4
            and self._seconds_left() > 4 * slots * TASK_SECONDS
        )

    def settle(self, task: list[Batch], outcome: Outcome) -> None:
        """Learn the pace from a task, and take back what it had no time for."""
        done, undone, instances = [], [], outcome.instances
        for batch in task:
            head, tail = batch.cut(instances)
            instances -= len(head.replicates)
            done += [head] if head.replicates else []
            undone += [tail] if tail.replicates else []
        for batch in done:
            self._pace[batch.algorithms] = max(outcome.seconds, 1e-6) / sum(map(_size, done))
        self.put_back(undone)

    def put_back(self, task: list[Batch]) -> None:
        self._batches.extendleft(reversed(task))
        self._size += sum(map(_size, task))

    def suspect(self, task: list[Batch]) -> bool:
        """Take back a task that was lost, in pieces, to corner a trial that kills workers.

        Returns False, and takes nothing back, if this is one trial that was lost too often.
        """
        if len(task) > 1 or task[0].rows > 1:
            self._suspects.extend(task if len(task) > 1 else _pieces(task[0]))
            return True
        self._losses[task[0]] += 1
        if self._losses[task[0]] < LOSSES:
            self._suspects.append(task[0])
        return self._losses[task[0]] < LOSSES

    def _seconds_each(self, batch: Batch) -> float:
        """Until its pace is known, an instance is taken to be slow, and so goes alone."""
        if batch.algorithms not in self._pace:
            return 2 * TASK_SECONDS
        return self._pace[batch.algorithms] * batch.series.size

    def _seconds_left(self) -> float:
        head = self._batches[0]
        return self._size * self._seconds_each(head) / head.series.size


def _size(batch: Batch) -> float:
    return batch.series.size * len(batch.replicates)


def _pieces(batch: Batch) -> Iterator[Batch]:
    if len(batch.replicates) == 1:
        yield from (batch._replace(algorithms=(each,)) for each in batch.algorithms)
        return
    length = -(-len(batch.replicates) // 8)
    while batch.replicates:
        piece, batch = batch.cut(length)
        yield piece
