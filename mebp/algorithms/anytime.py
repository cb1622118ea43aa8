"""What the anytime searches share: how far along they are, and the best tree so far."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from mebp.algorithms.incumbent import Incumbent
from mebp.algorithms.start import Start, checked_start
from mebp.arrays import Ints
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution


class AnytimeRun:
    """One call of a search. It ends after `budget` seconds, or without one after `work` steps."""

    def __init__(self, instance: Instance, start: Start, work: float, budget: float | None) -> None:
        self._began = time.perf_counter()
        self._instance, self._work, self._budget = instance, float(work), budget
        self.steps, self._share_left = 0, 1.0
        self.best, self._incumbent = checked_start(instance, start), Incumbent(budget)
        self._incumbent.offer(self.best, min(self._seconds(), budget or math.inf))

    @property
    def progress(self) -> float:
        """From 0 at the start to 1 at the end."""
        if self._budget is None:
            return self.steps / self._work
        return self._seconds() / float(self._budget)

    @property
    def is_over(self) -> bool:
        return self.progress >= 1

    def wants_offer(self) -> bool:
        """True each time that the rest of the budget has halved: the last tree comes too late."""
        if self._budget is None or (left := 1 - self.progress) > self._share_left / 2:
            return False
        self._share_left = left
        return True

    def offer(self, parent: Ints) -> None:
        """Check this tree, and keep a copy if it is in time and the best so far."""
        seconds, tree = self._seconds(), Solution.from_parents(self._instance, parent)
        if self._incumbent.offer(tree, seconds):
            self.best = tree

    def result(self) -> Solution:
        return replace(self.best, trace=tuple(self._incumbent.trace))

    def _seconds(self) -> float:
        return time.perf_counter() - self._began


def small_instances() -> Iterator[tuple[Instance, Start]]:
    """Instances of each kind, with a start, on which a search can load its kernels."""
    for group in None, [2]:
        yield Instance.from_points([[0, 0], [1, 0], [2, 0]], destinations=group), [-1, 0, 1]
        yield Instance.from_costs([[0, 1, 4], [1, 0, 1], [4, 1, 0]], destinations=group), [-1, 0, 1]
