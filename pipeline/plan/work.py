"""What passes between the client and a worker."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mebp.arrays import Ints
from mebp.tables.columns import MEASURES
from pipeline.plan.chains import Chain
from pipeline.plan.series import Series

if TYPE_CHECKING:
    from mebp import Solution

#: A trial's place in its task, and its measures. NaN stands for none.
ROW = np.dtype(
    [(name, int) for name in ("batch", "replicate", "algorithm")]
    + [(column.name, float) for column in MEASURES]
)


class Setup(NamedTuple):
    """What stays the same throughout a run. Elsewhere an algorithm is its place in this list."""

    algorithms: list[Chain]
    memory: int | None = None
    threads: int = 1
    isolate: bool | None = None
    """Is each of a user's trials in a process of its own? None: if it is seen to keep state."""
    has_budget: bool = False

    @property
    def built_ins(self) -> set[str]:
        return {name for each in self.algorithms for step in each.steps for name in step.built_ins}

    def groups(self) -> list[tuple[int, ...]]:
        """The plain heuristics share an instance's preparation. No slow one holds up another."""
        slow = [n for n, each in enumerate(self.algorithms) if each.is_exact or each.is_random]
        plain = tuple(n for n in range(len(self.algorithms)) if n not in slow)
        return [plain, *((n,) for n in slow)]


class Batch(NamedTuple):
    """Some algorithms on some instances of one series."""

    series: Series
    replicates: range
    algorithms: tuple[int, ...]
    repeat: int = 0
    timeout: float | None = None
    attempts: int = 1
    """With this one."""

    def limit(self, algorithm: Chain) -> float:
        return algorithm.limit(self.series.nodes, self.timeout)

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
    traceback: str = ""
    seconds: float | None = None
    cpu_seconds: float | None = None


class Machine(NamedTuple):
    """A row of the table `machines`."""

    machine: str
    host: str
    cpu: str
    cores: int


class Details(NamedTuple):
    """What a row has beside its columns."""

    trace: Sequence[tuple[float, float]]
    metrics: Mapping[str, float]
    parent: Ints | None


class Task(NamedTuple):
    batches: list[Batch]
    networks: Path = Path()
    """A folder with each network that it needs, under its digest."""
    seconds: float = 2.0
    """No instance is begun after this long, so that finished work soon reaches the disk."""
    keep_trees: bool = False


@dataclass
class Outcome:
    """What became of a task's first `instances` instances."""

    instances: int = 0
    seconds: float = 0.0
    values: NDArray[np.void] = field(default_factory=lambda: np.empty(0, ROW))
    failures: dict[Trial, Failure] = field(default_factory=dict)
    details: dict[Trial, Details] = field(default_factory=dict)
    notes: set[str] = field(default_factory=set)
    """What the user should be told, once."""
    searches: dict[int, bool] = field(default_factory=dict)
    """Whether each algorithm turned out to begin with a search."""
    machine: Machine | None = None
    encoded: tuple[bytes, int] = (b"", 0)
    """In place of `values`, a finished Parquet file and the number of its rows."""
    trees: dict[int, tuple[Solution, float]] = field(default_factory=dict)
    """With `keep_trees`, each algorithm's tree and total seconds."""

    @property
    def rows(self) -> int:
        return len(self.values) + self.encoded[1]

    def forget(self, replicate: int) -> None:
        self.failures = {t: each for t, each in self.failures.items() if t.replicate != replicate}
        self.details = {t: each for t, each in self.details.items() if t.replicate != replicate}

    @classmethod
    def of(cls, pieces: list[Outcome]) -> Outcome:
        whole = cls(values=np.concatenate([np.empty(0, ROW), *(each.values for each in pieces)]))
        for piece in pieces:
            whole.instances += piece.instances
            whole.failures |= piece.failures
            whole.details |= piece.details
            whole.notes |= piece.notes
            whole.searches |= piece.searches
            whole.trees |= piece.trees
        return whole


#: A task's batches, and what became of them.
Finished = tuple[list[Batch], Outcome]
