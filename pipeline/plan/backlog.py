"""The work that is left, cut into tasks by its measured pace."""

from collections import Counter, deque
from collections.abc import Iterator

from pipeline.plan.work import Batch, Outcome

_MOST_ROWS = 400_000
_PIECES = 100
#: A trial that has gone down with its worker this often gets a last try, alone on one.
_LOSSES = 2


def task_seconds(slots: int) -> float:
    """Short, so that a kill loses little. But Dask does only so many tasks in a second."""
    return min(max(slots / 8, 2.0), 30.0)


class Backlog:
    def __init__(self, batches: list[Batch]) -> None:
        self._batches = deque(batches)
        self._suspects: deque[Batch] = deque()
        self._last_tries: deque[Batch] = deque()
        self._losses: Counter[Batch] = Counter()
        self._size = sum(map(_size, batches))
        self._pace: dict[object, float] = {}  # seconds for a unit of size

    def __bool__(self) -> bool:
        return bool(self._batches or self._suspects or self._last_tries)

    @property
    def must_run_alone(self) -> bool:
        """Are only last tries left? Whichever of those is lost takes the blame."""
        return bool(self._last_tries and not self._batches and not self._suspects)

    def take(self, slots: int) -> list[Batch]:
        """The next task for one of `slots` threads. Towards the end, each gets a fair share."""
        if self._suspects or not self._batches:
            return [(self._suspects or self._last_tries).popleft()]
        left = self._size * self._seconds_each(self._batches[0]) / self._batches[0].series.size
        seconds = min(task_seconds(slots), max(left / (2 * slots), 0.05, slots / 200))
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

    def seconds_of(self, task: list[Batch]) -> float:
        return sum(self._seconds_each(batch) * len(batch.replicates) for batch in task)

    def settle(self, task: list[Batch], outcome: Outcome) -> None:
        """Learn the pace from a task, and take back what it had no time for."""
        done, undone, instances = [], [], outcome.instances
        for batch in task:
            head, tail = batch.cut(instances)
            instances -= len(head.replicates)
            done += [head] if head.replicates else []
            undone += [tail] if tail.replicates else []
        expected = self.seconds_of(done)
        paces = {_kind(batch): self._seconds_each(batch) / batch.series.size for batch in done}
        for kind, pace in paces.items():
            self._pace[kind] = pace * max(outcome.seconds, 1e-6) / expected
        self.put_back(undone)

    def put_back(self, task: list[Batch], *, is_suspect: bool = False) -> None:
        if is_suspect:
            self._last_tries += task
        else:
            self._batches.extendleft(reversed(task))
            self._size += sum(map(_size, task))

    def suspect(self, task: list[Batch], losses: int = 1) -> None:
        """Take back a task that was lost, in pieces, to corner a trial that kills workers."""
        if len(task) > 1 or task[0].rows > 1:
            self._suspects += task if len(task) > 1 else _pieces(task[0])
        else:
            self._losses[task[0]] += losses
            (self._suspects if self._losses[task[0]] < _LOSSES else self._last_tries).extend(task)

    def _seconds_each(self, batch: Batch) -> float:
        """Until its pace is known, an instance is taken to be slow, and so goes alone."""
        pace = self._pace.get(_kind(batch))
        return 60.0 if pace is None else pace * batch.series.size


def _kind(batch: Batch) -> object:
    """Time is far from linear in size for some algorithms, so a pace holds within a factor of 2."""
    return batch.algorithms, int(batch.series.size).bit_length()


def _size(batch: Batch) -> float:
    return batch.series.size * len(batch.replicates)


def _pieces(batch: Batch) -> Iterator[Batch]:
    if len(batch.replicates) == 1:
        yield from (batch._replace(algorithms=(each,)) for each in batch.algorithms)
        return
    length = -(-len(batch.replicates) // _PIECES)
    while batch.replicates:
        piece, batch = batch.cut(length)
        yield piece
