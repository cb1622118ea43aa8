"""From a task to its rows."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from math import inf
from operator import attrgetter
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from mebp.errors import InvalidTreeError
from mebp.files.network import Network
from mebp.tables.columns import MEASURES
from pipeline.plan.algorithms import Algorithm
from pipeline.plan.work import ROW, Failure, Outcome, Setup, Task, Trial
from pipeline.worker.plugin import describe
from pipeline.worker.trees import Trees

#: A crash costs the rows that were not handed on yet. They are computed again.
_HAND_ON_SECONDS = 0.05

_measures = attrgetter(*(column.of or column.name for column in MEASURES))

#: Told each trial as it begins, and the `monotonic` time by which it must end.
Mark = Callable[[int, int, int, float], None]


class Runner:
    """Runs a task, leaving out the trials that have `failed` already."""

    def __init__(self, setup: Setup, task: Task, failed: dict[Trial, Failure], mark: Mark) -> None:
        self._setup, self._task, self._failed, self._mark = setup, task, failed, mark
        self._rows: list[tuple[Any, ...]] = []
        self._limits = [setup.limit(algorithm) for algorithm in setup.algorithms]

    def outcomes(self, skip: int, until: float) -> Iterator[Outcome]:
        """The outcome, piece by piece, of the instances after the first `skip`."""
        outcome, began = Outcome(), monotonic()
        last_failed = max(self._failed, default=(0, 0))[:2]  # must not be handed back to fail again
        for batch, replicate in islice(self._task.instances(), skip, None):
            self._run_instance(batch, replicate, outcome)
            outcome.instances += 1
            now = monotonic()
            outcome.seconds = now - began
            if now > until and (batch, replicate) >= last_failed:
                break
            if outcome.seconds > _HAND_ON_SECONDS:
                yield self._with_rows(outcome)
                outcome, began = Outcome(), monotonic()
        yield self._with_rows(outcome)

    def _with_rows(self, outcome: Outcome) -> Outcome:
        outcome.values, self._rows = np.array(self._rows, ROW), []
        return outcome

    def _run_instance(self, batch: int, replicate: int, outcome: Outcome) -> None:
        series, _, numbers = self._task.batches[batch]
        trees = None
        for number in numbers:
            if self._failed and (batch, replicate, number) in self._failed:
                continue
            algorithm, limit = self._setup.algorithms[number], self._limits[number]
            try:
                if trees is None:
                    self._mark(batch, replicate, number, inf)
                    digest = series.network_id
                    network = _network(self._task.networks / digest) if digest else None
                    instance = series.instance(replicate, network)
                    if algorithm.name == "bip":  # as another's reference, it has no deadline
                        self._mark(batch, replicate, number, monotonic() + limit)
                    trees = Trees(instance, f"{series.id}-{replicate}", self._setup.timeout)
                self._mark(batch, replicate, number, monotonic() + limit)
                result = trees.of(algorithm)
            except BaseException as error:  # a user's code may even call sys.exit
                outcome.failures[Trial(batch, replicate, number)] = _failure(error, algorithm)
                continue
            if result.seconds > limit and not algorithm.is_exact:
                outcome.failures[Trial(batch, replicate, number)] = timed_out(limit)
                continue
            self._rows.append((batch, replicate, number, *_measures(result)))
            if self._task.keep_trees:
                outcome.trees[number] = result.tree, result.seconds


@lru_cache(1)
def _network(path: Path) -> Network:
    return Network.from_bytes(path.read_bytes())


def timed_out(limit: float) -> Failure:
    return Failure("timeout", f"It took more than the timeout of {limit:g} s.")


def _failure(error: BaseException, algorithm: Algorithm) -> Failure:
    if isinstance(error, InvalidTreeError):
        return Failure("invalid tree", str(error))
    return Failure("error", describe(error, [step.code for step in algorithm.steps if step.code]))
