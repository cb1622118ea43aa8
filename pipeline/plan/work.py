"""What passes between the client and a worker."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mebp.tables.columns import MEASURES
from pipeline.plan.algorithms import Algorithm
from pipeline.plan.series import Series

if TYPE_CHECKING:
    from mebp import Solution

#: A user's algorithm gets this many seconds if the experiment sets no limit, as it may never end.
USERS_TIMEOUT = 3600.0
#: The solver stops this far into the timeout, to have time to hand in its best tree.
SOLVERS_SHARE = 0.9

#: A trial's place in its task, and its measures. NaN stands for none.
ROW = np.dtype(
    [(name, int) for name in ("batch", "replicate", "algorithm")]
    + [(column.name, float) for column in MEASURES]
)


class Setup(NamedTuple):
    """What stays the same throughout a run. Elsewhere an algorithm is its place in this list."""

    algorithms: list[Algorithm]
    timeout: float | None = None

    @property
    def built_ins(self) -> set[str]:
        return {step.name for each in self.algorithms for step in each.steps if step.built_in}

    def limit(self, algorithm: Algorithm) -> float:
        if algorithm.time_limit:
            return algorithm.time_limit / SOLVERS_SHARE
        return self.timeout or (USERS_TIMEOUT if algorithm.is_users else float("inf"))


class Batch(NamedTuple):
    """Some algorithms on some instances of one series."""

    series: Series
    replicates: range
    algorithms: tuple[int, ...]

    @property
    def rows(self) -> int:
        return len(self.replicates) * len(self.algorithms)

    def cut(self, instances: int) -> tuple[Batch, Batch]:
        head, tail = self.replicates[:instances], self.replicates[instances:]
        return self._replace(replicates=head), self._replace(replicates=tail)


class Trial(NamedTuple):
    """One algorithm on one instance of a task's batch."""

    batch: int
    replicate: int
    algorithm: int


class Failure(NamedTuple):
    cause: str
    message: str


class Task(NamedTuple):
    batches: list[Batch]
    networks: Path = Path()
    """A folder with each network that it needs, under its digest."""
    seconds: float = 2.0
    """No instance is begun after this long, so that finished work soon reaches the disk."""
    keep_trees: bool = False

    def instances(self) -> Iterator[tuple[int, int]]:
        for number, batch in enumerate(self.batches):
            for replicate in batch.replicates:
                yield number, replicate


@dataclass
class Outcome:
    """What became of a task's first `instances` instances."""

    instances: int = 0
    seconds: float = 0.0
    values: NDArray[np.void] = field(default_factory=lambda: np.empty(0, ROW))
    failures: dict[Trial, Failure] = field(default_factory=dict)
    encoded: tuple[bytes, int] = (b"", 0)
    """In place of `values`, a finished Parquet file and the number of its rows."""
    trees: dict[int, tuple[Solution, float]] = field(default_factory=dict)
    """With `keep_trees`, each algorithm's tree and seconds."""

    @property
    def rows(self) -> int:
        return len(self.values) + self.encoded[1]

    def extend(self, other: Outcome) -> None:
        self.instances += other.instances
        self.seconds += other.seconds
        self.values = np.concatenate([self.values, other.values])
        self.failures |= other.failures
        self.trees |= other.trees


#: A task's batches, and what became of them.
Finished = tuple[list[Batch], Outcome]
