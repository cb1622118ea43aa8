"""The trees of one instance: each computed once, checked, and timed."""

from time import perf_counter
from typing import NamedTuple

import mebp
from mebp import Instance, Solution
from mebp.algorithms.start import prepare
from mebp.checking import check
from mebp.errors import InputError
from mebp.names import SEARCHES
from pipeline.plan.algorithms import Algorithm, Step
from pipeline.plan.work import SOLVERS_SHARE
from pipeline.worker.plugin import UNCOUNTED, Plugin

_plugins: dict[str, Plugin] = {}


def plugin_of(step: Step) -> Plugin:
    if (name := str(step)) not in _plugins:
        _plugins[name] = Plugin(step)
    return _plugins[name]


class Timed(NamedTuple):
    """A chain's last tree, with the seconds and the counters of all its steps."""

    tree: Solution
    seconds: float
    counters: tuple[int, int, int]


class Trees:
    """Shared preparation is done once, and charged to every step that uses it."""

    def __init__(self, instance: Instance, instance_id: str, timeout: float | None) -> None:
        self._instance, self._id, self._timeout = instance, instance_id, timeout
        began = perf_counter()
        if instance.points is not None:
            _ = instance._index
        self._indexing = perf_counter() - began
        self._preparing: dict[Solution, float] = {}
        self.reference = self._construct(Step("bip"))
        self._known = {"bip": self.reference}

    def of(self, algorithm: Algorithm) -> Timed:
        so_far = None
        for prefix, step in algorithm.stages:
            if prefix not in self._known:
                self._known[prefix] = self._after(so_far, step)
            so_far = self._known[prefix]
        assert so_far
        return so_far

    def _after(self, before: Timed | None, step: Step) -> Timed:
        start = (before or self.reference).tree
        if step.code:
            plugin = plugin_of(step)
            tree, seconds = plugin(self._instance, start if plugin.is_search else None, self._id)
            timed = _timed(tree, seconds)
        elif step.name in SEARCHES:
            timed = self._search(step, start)
        else:
            return self._construct(step)
        if before is None:
            return timed
        a, b, c = (
            UNCOUNTED if UNCOUNTED in pair else sum(pair)
            for pair in zip(before.counters, timed.counters, strict=True)
        )
        return Timed(timed.tree, before.seconds + timed.seconds, (a, b, c))

    def _construct(self, step: Step) -> Timed:
        construct, keywords = getattr(mebp, step.name), dict(step.parameters)
        if step.name == "optimal" and self._timeout:
            keywords.setdefault("time_limit", SOLVERS_SHARE * self._timeout)
        began = perf_counter()
        tree = construct(self._instance, **keywords)
        seconds = perf_counter() - began
        check(self._instance, tree)
        return _timed(tree, self._indexing + seconds)

    def _search(self, step: Step, start: Solution) -> Timed:
        search = getattr(mebp, step.name)
        if start not in self._preparing:
            began = perf_counter()
            prepare(self._instance, start)
            self._preparing[start] = perf_counter() - began
        began = perf_counter()
        tree = search(self._instance, start)
        seconds = perf_counter() - began
        check(self._instance, tree, start)
        return _timed(tree, self._preparing[start] + seconds)


def load(algorithm: Algorithm) -> None:
    """Import all that the algorithm needs, so that none of it is timed."""
    for place, step in enumerate(algorithm.steps):
        if not step.code:
            getattr(mebp, step.name)
        elif not plugin_of(step).is_search and place > 0:
            raise InputError(f"In {algorithm.name!r}, {step} builds a tree, so it must come first.")


def _timed(tree: Solution, seconds: float) -> Timed:
    return Timed(tree, seconds, (tree.arc_exchanges, tree.node_checks, tree.rounds))
