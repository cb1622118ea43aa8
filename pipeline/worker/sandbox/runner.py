"""From a batch to its rows. This is the life of a supervisor's child."""

from collections.abc import Iterator
from functools import lru_cache
from math import inf
from operator import attrgetter
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from mebp.errors import InvalidTreeError
from mebp.files.network import Network
from mebp.tables.columns import MEASURES
from pipeline.plan.work import ROW, Batch, Details, Failure, Outcome, Setup, Trial
from pipeline.worker.steps.function import describe
from pipeline.worker.steps.leftovers import RandomState
from pipeline.worker.steps.processes import Meter, Stopwatch, cpu_seconds
from pipeline.worker.steps.results import TrialFailed, out_of_memory, timed_out
from pipeline.worker.steps.shared_state import IDLE, SharedState
from pipeline.worker.steps.trees import Result, Stage, Tools, Trees
from pipeline.worker.steps.users_code import UsersCode

#: A crash costs the built-ins' rows that were not handed on yet. They are computed again.
_HAND_ON_SECONDS = 0.05
#: A process that has grown by this much since its first trial is replaced.
_LEAKED_BYTES = 2**25

_measures = attrgetter(*(column.of or column.name for column in MEASURES))


class Assignment(NamedTuple):
    """What is left of a task's batch. No instance is begun after the time `until`."""

    number: int
    batch: Batch
    networks: Path = Path()
    until: float = inf
    keep_trees: bool = False
    ended: dict[Trial, Failure | Stage] = {}  # noqa: RUF012
    """The trials in which an earlier child was lost, or had to be stopped."""


class Runner:
    def __init__(self, setup: Setup, folder: Path, shared: SharedState) -> None:
        self.users = UsersCode(setup, folder, shared)
        self.is_spent = False
        """A trial has left something behind, so the next needs another process."""
        self._setup, self._shared, self._meter = setup, shared, Meter()
        self._tools = Tools(self.users, shared, self._meter, Stopwatch())
        self._rows: list[tuple[Any, ...]] = []
        self._settled_bytes, self._has_worked = 0, False

    def outcomes(self, assignment: Assignment) -> Iterator[Outcome]:
        """The outcome, piece by piece."""
        outcome, began = Outcome(), monotonic()
        last_ended = max((trial.replicate for trial in assignment.ended), default=-1)
        chains = {n: self._setup.algorithms[n] for n in assignment.batch.algorithms}
        outcome.searches = {n: self.users.is_search(each.steps[0]) for n, each in chains.items()}
        self._limits = {n: assignment.batch.limit(each) for n, each in chains.items()}
        for replicate in assignment.batch.replicates:
            rows = len(self._rows)
            self._run_instance(assignment, replicate, outcome)
            if self.is_spent and self._has_worked:  # earlier trials may have used up its memory
                del self._rows[rows:]
                outcome.forget(replicate)
                break
            self._has_worked = True
            if self.users.importers:
                self._look_for_leftovers(outcome)
            outcome.instances += 1
            now = monotonic()
            if self.is_spent or (now > assignment.until and replicate >= last_ended):
                break
            if self.users.importers or now > began + _HAND_ON_SECONDS:
                yield self._with_rows(outcome)
                outcome, began = Outcome(), now
        yield self._with_rows(outcome)

    def _with_rows(self, outcome: Outcome) -> Outcome:
        self._shared.begin(IDLE, 0)
        outcome.values, self._rows = np.array(self._rows, ROW), []
        outcome.notes |= self._shared.notes
        return outcome

    def _run_instance(self, assignment: Assignment, replicate: int, outcome: Outcome) -> None:
        batch, shared, trees = assignment.batch, self._shared, None
        for number in batch.algorithms:
            algorithm, limit = self._setup.algorithms[number], self._limits[number]
            ended = (
                assignment.ended.get(Trial(assignment.number, replicate, number))
                if assignment.ended
                else None
            )
            began = None
            try:
                if isinstance(ended, Failure):
                    raise TrialFailed(*ended)
                if trees is None:
                    shared.begin(replicate, number)
                    digest = batch.series.network_id
                    network = _network(assignment.networks / digest) if digest else None
                    instance = batch.series.instance(replicate, network)
                    if algorithm.name == "bip":  # as another's reference, it has no deadline
                        shared.begin(replicate, number, monotonic() + limit)
                    trees = Trees(instance, batch, replicate, self._tools)
                shared.begin(replicate, number, monotonic() + limit)
                if limit < inf and not ended:
                    began = monotonic(), cpu_seconds()
                result = trees.of(algorithm, ended)
                if result.seconds > limit and not algorithm.is_exact:
                    raise timed_out(limit)
                if (memory := self._setup.memory) and (result.peak_bytes or 0) > memory:
                    raise out_of_memory(memory)
            except BaseException as error:  # a user's code may even call sys.exit
                failure = self._failure(error)
                if began:
                    seconds, cpu = monotonic() - began[0], cpu_seconds() - began[1]
                    failure = failure._replace(seconds=seconds, cpu_seconds=cpu)
                outcome.failures[Trial(assignment.number, replicate, number)] = failure
                continue
            self._rows.append((assignment.number, replicate, number, *_measures(result)))
            if result.trace or result.metrics or not result.is_repeatable:
                outcome.details[Trial(assignment.number, replicate, number)] = _details(result)
            if assignment.keep_trees:
                outcome.trees[number] = result.tree, result.total_seconds

    def _failure(self, error: BaseException) -> Failure:
        if isinstance(error, TrialFailed):
            self.is_spent |= error.args[0] == "memory"
            return Failure(*error.args)
        line, traceback = describe(error, self.users.importers.values())
        if isinstance(error, InvalidTreeError):
            return Failure("invalid tree", str(error))
        return Failure("memory" if isinstance(error, MemoryError) else "error", line, traceback)

    def _look_for_leftovers(self, outcome: Outcome) -> None:
        changed, resident = self.users.changed_variables(), self._meter.now()
        self._settled_bytes = self._settled_bytes or resident
        outcome.notes.update(
            f"An algorithm reads {path}, which is neither sent to workers nor part of its version. "
            "List it under [include], and open it from Path(__file__).parent."
            for path in sorted(self.users.unlisted)[:3]
        )
        generators = {name for name, state in changed.items() if isinstance(state, RandomState)}
        effect = (
            "its numbers depend on which trials ran before"
            if self._setup.isolate is False
            else "it starts anew in each trial: with a fixed seed, all trials draw the same numbers"
        )
        outcome.notes.update(
            f"An algorithm draws from its global generator {name!r}, and {effect}. Give the "
            "function a parameter `rng`, and it gets a generator that is seeded for each trial."
            for name in generators
        )
        if self._setup.isolate is not None:
            self.is_spent |= self._setup.isolate
        elif changed:
            self.is_spent = True
            outcome.notes.update(
                f"An algorithm changes its global {name!r}, so each of its trials gets a fresh "
                "process. If that is a harmless cache, `isolate = false` saves the time."
                for name in sorted(changed.keys() - generators)[:1]
            )
        else:
            self.is_spent |= resident > self._settled_bytes + _LEAKED_BYTES


def _details(result: Result) -> Details:
    parent = None if result.is_repeatable else result.tree.parent
    return Details(result.trace, result.metrics or {}, parent)


@lru_cache(1)
def _network(path: Path) -> Network:
    return Network.from_bytes(path.read_bytes())
