"""What passes between the client and a worker."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mebp.algorithms.catalogue import BUILT_INS
from mebp.arrays import Ints
from mebp.errors import InputError
from mebp.tables.columns import MEASURES
from pipeline.plan.series import Series
from pipeline.plan.steps import Chain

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

    algorithms: list[Chain]
    timeout: float | None = None
    memory: int | None = None
    threads: int = 1
    isolate: bool | None = None
    """Is each of a user's trials in a process of its own? None: if it is seen to keep state."""
    has_budget: bool = False

    @property
    def built_ins(self) -> set[str]:
        """With those that users' code seems to call, which must not compile on its time."""
        steps = [step for algorithm in self.algorithms for step in algorithm.steps]
        named = {name for step in steps for name in (step.code.names if step.code else [step.name])}
        return named & BUILT_INS.keys()

    def limit(self, algorithm: Chain) -> float:
        if algorithm.time_limit:
            return algorithm.time_limit / SOLVERS_SHARE
        return self.timeout or (USERS_TIMEOUT + algorithm.budget if algorithm.codes else inf)

    def groups(self) -> list[tuple[int, ...]]:
        """The plain heuristics share an instance's preparation. No slow one holds up another."""
        slow = [n for n, each in enumerate(self.algorithms) if each.is_exact or each.is_random]
        plain = tuple(n for n in range(len(self.algorithms)) if n not in slow)
        return [plain, *((n,) for n in slow)]

    def check(self) -> None:
        if self.timeout is not None and not 0 < self.timeout < inf:
            raise InputError(f"The timeout is a number of seconds above 0, not {self.timeout:g}.")
        for each in self.algorithms:
            if self.timeout and each.budget >= self.timeout:
                raise InputError(
                    f"{each.name} would always pass the timeout of {self.timeout:g} s. "
                    "A budget is a normal end and a timeout a failure, so make the timeout longer."
                )


class Batch(NamedTuple):
    """Some algorithms on some instances of one series."""

    series: Series
    replicates: range
    algorithms: tuple[int, ...]
    repeat: int = 0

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
    encoded: tuple[bytes, int] = (b"", 0)
    """In place of `values`, a finished Parquet file and the number of its rows."""
    trees: dict[int, tuple[Solution, float]] = field(default_factory=dict)
    """With `keep_trees`, each algorithm's tree and seconds."""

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
            whole.trees |= piece.trees
        return whole


#: A task's batches, and what became of them.
Finished = tuple[list[Batch], Outcome]
