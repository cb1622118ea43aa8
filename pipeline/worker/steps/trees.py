"""The trees of one instance: each computed once, checked, and timed."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from mebp import Instance, Solution
from mebp.algorithms.incumbent import Trace
from mebp.algorithms.start import prepare
from mebp.problem.solution import check
from mebp.tables.columns import COUNTERS
from pipeline.plan.chains import BIP, SOLVERS_SHARE, Chain
from pipeline.plan.steps import BuiltInStep, ProgramStep, Step
from pipeline.plan.work import Batch
from pipeline.worker.steps.processes import Meter, Stopwatch
from pipeline.worker.steps.results import StepResult, no_tree
from pipeline.worker.steps.seeding import key_of, seed_of
from pipeline.worker.steps.shared_state import SharedState
from pipeline.worker.steps.users_code import UsersCode


@dataclass(slots=True)
class Result:
    """A chain's last tree, with what all its steps took. `MEASURES` names what is stored."""

    tree: Solution
    seconds: float
    cpu_seconds: float
    peak_bytes: int | None
    trace: Trace
    is_repeatable: bool
    has_index: bool
    arc_exchanges: int | None = None
    node_checks: int | None = None
    rounds: int | None = None
    relative_power: float | None = None
    total_seconds: float = 0.0
    metrics: Mapping[str, float] | None = None

    def follow(self, before: "Result") -> None:
        """Take in the steps before the last."""
        points = [*before.trace, *((before.seconds + at, power) for at, power in self.trace)]
        self.seconds += before.seconds
        self.cpu_seconds += before.cpu_seconds
        trace: list[tuple[float, float]] = []
        for at, power in [*points, (self.seconds, self.tree.total_power)] if points else ():
            if self.tree.total_power <= power < (trace[-1][1] if trace else inf):
                trace.append((at, power))
        self.trace = trace
        self.peak_bytes = max(self.peak_bytes or 0, before.peak_bytes or 0) or None
        self.is_repeatable &= before.is_repeatable
        self.has_index |= before.has_index
        self.metrics = {**(before.metrics or {}), **(self.metrics or {})}
        for name in COUNTERS:
            ours, theirs = getattr(self, name), getattr(before, name)
            setattr(self, name, None if ours is None or theirs is None else ours + theirs)


class Stage(NamedTuple):
    """How far a chain has come. A child that takes over from a stopped one goes on from here."""

    place: int
    before: Result | None
    found: StepResult = StepResult(None, 0, 0, is_repeatable=False)
    metrics: Mapping[str, float] | None = None


class Tools(NamedTuple):
    users: UsersCode
    shared: SharedState
    meter: Meter
    stopwatch: Stopwatch


class Trees:
    """Shared preparation is done once, and charged to every algorithm that uses it."""

    def __init__(self, instance: Instance, batch: Batch, replicate: int, tools: Tools) -> None:
        self._instance, self._batch, self._replicate = instance, batch, replicate
        self._tools, self._time = tools, tools.stopwatch.time
        self._indexing = self._time(lambda: instance.is_geometric and instance.spatial_index)[1:]
        self._preparing: dict[Solution, tuple[float, float]] = {}
        self._known: dict[str, Result] = {}
        self._bip = self.of(BIP)

    def of(self, algorithm: Chain, stopped: Stage | None = None) -> Result:
        so_far, first = None, 0
        if stopped:
            step, first = algorithm.steps[stopped.place], stopped.place + 1
            so_far = self._result(stopped.before, step, stopped.found, stopped.metrics)
        for place, (prefix, step) in enumerate(algorithm.stages[first:], first):
            if prefix not in self._known:
                self._known[prefix] = self._run(algorithm, place, step, so_far)
            so_far = self._known[prefix]
        assert so_far
        return so_far

    def _run(self, algorithm: Chain, place: int, step: Step, before: Result | None) -> Result:
        users, shared, meter, _ = self._tools
        meter.start()
        if isinstance(step, BuiltInStep):
            return self._result(before, step, self._built_in(step, before))
        shared.clear_metrics()
        if step.call.budget(1):
            shared.send(Stage(place, before))
        start, limit = before or self._bip, self._batch.limit(algorithm)
        found = users.loaded[step.call](
            self._instance,
            StepResult(start.tree, 0, 0, has_index=start.has_index),
            self._key(step),
            limit - (before.seconds if before else 0),
        )
        if not isinstance(step, ProgramStep):
            found = found._replace(peak_bytes=meter.peak())
        return self._result(before, step, found, shared.metrics)

    def _result(
        self,
        before: Result | None,
        step: Step,
        found: StepResult,
        metrics: Mapping[str, float] | None = None,
    ) -> Result:
        is_built_in = isinstance(step, BuiltInStep)
        is_search = step.is_search if is_built_in else self._tools.users.is_search(step)
        start = (before or self._bip) if is_search else None
        if not (tree := found.tree):
            if not start:
                raise no_tree(step.call.budget(self._instance.nodes))
            tree = Solution.of(start.tree.parent, start.tree.power)
            found = found._replace(trace=[(0.0, tree.total_power)])
        elif step.is_anytime and not found.trace:  # as under a decorator; a folder expects one
            found = found._replace(trace=[(found.seconds, tree.total_power)], is_repeatable=False)
        counters = tree.arc_exchanges, tree.node_checks, tree.rounds
        has_counted = any(counters) or (is_built_in and not step.is_anytime)
        result = Result(tree, *found[1:], *(counters if has_counted else ()))
        power, bip = tree.total_power, (self._bip.tree if self._known else tree).total_power
        result.relative_power = 100 * (power / bip) if bip else None if power else 100
        result.total_seconds = result.seconds + (start.total_seconds if start else 0)
        result.metrics = metrics
        if before:
            result.follow(before)
        elif start:
            result.has_index = True
        return result

    def _built_in(self, step: BuiltInStep, before: Result | None) -> StepResult:
        instance, declared, starts = self._instance, step.declared, []
        keywords, shared = step.keywords(instance.nodes), [self._indexing]
        if declared.is_exact and (timeout := self._batch.timeout):
            keywords.setdefault("time_limit", SOLVERS_SHARE * timeout)
        if declared.is_random:
            keywords["seed"] = seed_of(self._key(step))
        if declared.is_search:
            starts.append(start := (before or self._bip).tree)
            if (before or self._bip).has_index:
                shared.clear()
        if declared.only_lowers:
            if start not in self._preparing:
                self._preparing[start] = self._time(prepare, instance, start)[1:]
            shared.append(self._preparing[start])
        tree, seconds, cpu = self._time(declared.unchecked, instance, *starts, **keywords)
        peak, trace = self._tools.meter.peak(), tree.trace
        check(instance, tree, start if declared.only_lowers else None)
        for more, more_cpu in shared:
            seconds, cpu = seconds + more, cpu + more_cpu
        is_repeatable = "budget" not in keywords and tree.proven is not False
        return StepResult(tree, seconds, cpu, peak, trace, is_repeatable, True)

    def _key(self, step: Step) -> bytes:
        instance_id = f"{self._batch.series.id}-{self._replicate}"
        return key_of(instance_id, step.call.function, self._batch.repeat)
