"""What the anytime searches share: how far along they are, and the best tree so far."""

import time
from dataclasses import replace

from mebp.algorithms.start import Start, checked_start
from mebp.arrays import Ints
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution

#: Of improvements whose times differ by less than this factor, a trace keeps the last.
TRACE_STEP = 1.1


class Run:
    """One call of a search. It ends after `budget` seconds, or without one after `work` steps."""

    def __init__(self, instance: Instance, start: Start, work: float, budget: float | None) -> None:
        self._began = time.perf_counter()
        self._instance, self._work, self._budget = instance, float(work), budget
        self.steps = 0
        self.best = checked_start(instance, start)
        self._trace = [(self._seconds(), self.best.total_power)]
        self._next_entry = 0.0

    @property
    def progress(self) -> float:
        """From 0 at the start to 1 at the end."""
        if self._budget is None:
            return self.steps / self._work
        return self._seconds() / float(self._budget)

    @property
    def is_over(self) -> bool:
        return self.progress >= 1

    def offer(self, parent: Ints) -> None:
        """Check this tree, and keep a copy if it is the best so far."""
        tree = Solution.from_parents(self._instance, parent)
        if tree.total_power < self.best.total_power:
            self.best, now = tree, self._seconds()
            if now < self._next_entry:
                self._trace.pop()
            else:
                self._next_entry = now * TRACE_STEP
            self._trace.append((now, tree.total_power))

    def result(self) -> Solution:
        return replace(self.best, trace=tuple(self._trace))

    def _seconds(self) -> float:
        return time.perf_counter() - self._began


def small_instances() -> list[tuple[Instance, Start]]:
    """Points and a matrix, each with a start, on which a search can load its kernels."""
    points = Instance.from_points([[0, 0], [1, 0], [2, 0]])
    matrix = Instance.from_costs([[0, 1, 4], [1, 0, 1], [4, 1, 0]])
    return [(points, [-1, 0, 0]), (matrix, [-1, 0, 0])]
