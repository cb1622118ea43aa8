"""The trees of one instance: each computed once, checked, and timed."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from time import perf_counter
from typing import NamedTuple

from mebp import Instance, Solution
from mebp.algorithms.built_in import BuiltIn
from mebp.algorithms.incumbent import Trace
from mebp.algorithms.start import prepare
from mebp.problem.solution import check
from mebp.tables.columns import COUNTERS
from pipeline.plan.steps import BIP, Chain, Step
from pipeline.plan.work import SOLVERS_SHARE, Setup
from pipeline.worker.steps.processes import Meter
from pipeline.worker.steps.results import StepResult, no_tree
from pipeline.worker.steps.seeding import key_of, seed_of
from pipeline.worker.steps.shared_state import SharedState
from pipeline.worker.steps.users_code import UsersCode


@dataclass(slots=True)
class Result:
    """A chain's last tree, with what all its steps took. `MEASURES` names what is stored."""

    tree: Solution
    seconds: float
    peak_bytes: int | None
    trace: Trace
    is_repeatable: bool
    arc_exchanges: int | None = None
    node_checks: int | None = None
    rounds: int | None = None
    relative_power: float | None = None
    metrics: Mapping[str, float] | None = None
    total_seconds = cpu_seconds = transmitters = max_power = depth = None

    def follow(self, before: "Result") -> None:
        """Take in the steps before the last."""
        points = [*before.trace, *((before.seconds + at, power) for at, power in self.trace)]
        self.seconds += before.seconds
        trace: list[tuple[float, float]] = []
        for at, power in [*points, (self.seconds, self.tree.total_power)] if points else ():
            if self.tree.total_power <= power < (trace[-1][1] if trace else inf):
                trace.append((at, power))
        self.trace = trace
        self.peak_bytes = max(self.peak_bytes or 0, before.peak_bytes or 0) or None
        self.is_repeatable &= before.is_repeatable
        self.metrics = {**(before.metrics or {}), **(self.metrics or {})}
        for name in COUNTERS:
            ours, theirs = getattr(self, name), getattr(before, name)
            setattr(self, name, None if ours is None or theirs is None else ours + theirs)


class Stage(NamedTuple):
    """How far a chain has come. A child that takes over from a stopped one goes on from here."""

    place: int
    before: Result | None
    found: StepResult | None = None
    metrics: Mapping[str, float] | None = None


class Tools(NamedTuple):
    setup: Setup
    users: UsersCode
    shared: SharedState
    meter: Meter


class Trees:
    """Shared preparation is done once, and charged to every step that uses it."""

    def __init__(self, instance: Instance, instance_id: str, repeat: int, tools: Tools) -> None:
        self._instance, self._id, self._repeat, self._tools = instance, instance_id, repeat, tools
        began = perf_counter()
        if instance.points is not None:
            _ = instance.spatial_index
        self._indexing = perf_counter() - began
        self._preparing: dict[Solution, float] = {}
        self._known: dict[str, Result] = {}
        self._bip = self.of(BIP).tree

    def of(self, algorithm: Chain, stopped: Stage | None = None) -> Result:
        so_far, first = None, 0
        if stopped:
            step, first = algorithm.steps[stopped.place], stopped.place + 1
            if not stopped.found:
                raise no_tree(dict(step.parameters)["budget"])
            so_far = self._result(stopped.before, step, stopped.found, stopped.metrics)
        for place, (prefix, step) in enumerate(algorithm.stages[first:], first):
            if prefix not in self._known:
                self._known[prefix] = self._run(algorithm, place, step, so_far)
            so_far = self._known[prefix]
        assert so_far
        return so_far

    def _run(self, algorithm: Chain, place: int, step: Step, before: Result | None) -> Result:
        setup, users, shared, meter = self._tools
        meter.start()
        if step.built_in:
            return self._result(before, step, self._built_in(step.built_in, step, before))
        shared.clear_metrics()
        if "budget" in dict(step.parameters):
            shared.send(Stage(place, before))
        key = key_of(self._id, step.function, self._repeat)
        limit = setup.limit(algorithm) - (before.seconds if before else 0)
        found = users.run(step, self._instance, before.tree if before else self._bip, key, limit)
        found = found if step.program else found._replace(peak_bytes=meter.peak())
        return self._result(before, step, found, shared.metrics)

    def _result(
        self,
        before: Result | None,
        step: Step,
        found: StepResult,
        metrics: Mapping[str, float] | None = None,
    ) -> Result:
        tree = found.tree
        counters = tree.arc_exchanges, tree.node_checks, tree.rounds
        has_counted = any(counters) or (step.built_in and not step.is_anytime)
        result = Result(*found, *(counters if has_counted else ()))
        power, bip = tree.total_power, (self._bip if self._known else tree).total_power
        result.relative_power = 100 * (power / bip) if bip else None if power else 100
        result.metrics = metrics
        if before:
            result.follow(before)
        return result

    def _built_in(self, declared: BuiltIn, step: Step, before: Result | None) -> StepResult:
        keywords, starts = dict(step.parameters), []
        shared = 0.0 if declared.is_search else self._indexing
        if declared.is_exact and (timeout := self._tools.setup.timeout):
            keywords.setdefault("time_limit", SOLVERS_SHARE * timeout)
        if declared.is_random:
            keywords["seed"] = seed_of(key_of(self._id, step.name, self._repeat))
        if declared.is_search:
            starts.append(start := before.tree if before else self._bip)
        if declared.only_lowers:
            if start not in self._preparing:
                began = perf_counter()
                prepare(self._instance, start)
                self._preparing[start] = perf_counter() - began
            shared = self._preparing[start]
        began = perf_counter()
        tree = declared.unchecked(self._instance, *starts, **keywords)
        seconds, peak = perf_counter() - began, self._tools.meter.peak()
        check(self._instance, tree, start if declared.only_lowers else None)
        is_repeatable = not step.budget and tree.proven is not False
        return StepResult(tree, shared + seconds, peak, tree.trace, is_repeatable)
