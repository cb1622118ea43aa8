"""The trees of one instance: each computed once, checked, and timed."""

from functools import cache
from time import perf_counter
from typing import NamedTuple

from mebp import Instance, Solution
from mebp.algorithms.built_in import BuiltIn
from mebp.algorithms.start import prepare
from mebp.errors import InputError
from mebp.problem.solution import check
from pipeline.plan.algorithms import BIP, Algorithm, Step
from pipeline.plan.work import SOLVERS_SHARE
from pipeline.worker.plugin import Plugin

plugin_of = cache(lambda step, _name: Plugin(step))  # by name too, as 1 equals True


class Result(NamedTuple):
    """A chain's last tree, with the seconds and the counters of all its steps."""

    tree: Solution
    seconds: float
    relative_power: float | None
    arc_exchanges: int | None
    node_checks: int | None
    rounds: int | None


class Trees:
    """Shared preparation is done once, and charged to every step that uses it."""

    def __init__(self, instance: Instance, instance_id: str, timeout: float | None) -> None:
        self._instance, self._id, self._timeout = instance, instance_id, timeout
        began = perf_counter()
        if instance.points is not None:
            _ = instance.spatial_index
        self._indexing = perf_counter() - began
        self._preparing: dict[Solution, float] = {}
        self._known: dict[str, Result] = {}
        self.of(BIP)

    def of(self, algorithm: Algorithm) -> Result:
        so_far = None
        for prefix, step in algorithm.stages:
            if prefix not in self._known:
                self._known[prefix] = self._after(so_far, step)
            so_far = self._known[prefix]
        assert so_far
        return so_far

    def _after(self, before: Result | None, step: Step) -> Result:
        reference = self._known.get("bip")
        start = (before or reference or [None])[0]
        if step.built_in:
            tree, seconds = self._built_in(step.built_in, step, start)
        else:
            plugin = plugin_of(step, str(step))
            tree, seconds = plugin(self._instance, start if plugin.is_search else None, self._id)
        counters = [tree.arc_exchanges, tree.node_checks, tree.rounds]
        known: list[int | None] = [*counters] if step.built_in or any(counters) else [None] * 3
        if before:
            seconds += before.seconds
            pairs = zip(known, before[-3:], strict=True)
            known = [None if a is None or b is None else a + b for a, b in pairs]
        power, bip = tree.total_power, (reference.tree if reference else tree).total_power
        return Result(tree, seconds, 100 * (power / bip) if bip else None if power else 100, *known)

    def _built_in(
        self, declared: BuiltIn, step: Step, start: Solution | None
    ) -> tuple[Solution, float]:
        keywords, shared = dict(step.parameters), self._indexing
        if declared.is_exact and self._timeout:
            keywords.setdefault("time_limit", SOLVERS_SHARE * self._timeout)
        if declared.only_lowers and start:
            if start not in self._preparing:
                began = perf_counter()
                prepare(self._instance, start)
                self._preparing[start] = perf_counter() - began
            shared = self._preparing[start]
        began = perf_counter()
        tree = declared.unchecked(self._instance, *[start] * declared.is_search, **keywords)
        seconds = perf_counter() - began
        check(self._instance, tree, start if declared.only_lowers else None)
        return tree, shared + seconds


def load(algorithm: Algorithm) -> None:
    """Import a user's code, so that none of that is timed."""
    for place, step in enumerate(algorithm.steps):
        if step.code and not plugin_of(step, str(step)).is_search and place > 0:
            raise InputError(f"In {algorithm.name!r}, {step} builds a tree, so it must come first.")
