"""The best tree so far of an anytime algorithm, ours or a user's, and when it improved."""

import math
from collections.abc import Sequence

from mebp.problem.solution import Solution

Trace = Sequence[tuple[float, float]]  # seconds and total power
MOST_POINTS = 200


class Incumbent:
    """A tree that is found after `budget` seconds does not count."""

    def __init__(self, budget: float | None = None) -> None:
        self._budget = budget or math.inf
        self.tree: Solution | None = None
        self.trace: list[tuple[float, float]] = []

    def offer(self, tree: Solution, seconds: float) -> bool:
        """Keep a checked tree if it is in time and the best so far, and say whether it is."""
        if seconds > self._budget or (self.tree and tree.total_power >= self.tree.total_power):
            return False
        self.tree = tree
        self.trace.append((seconds, tree.total_power))
        if len(self.trace) > MOST_POINTS:
            self.trace = _thinned(self.trace)
        return True


def _thinned(trace: Trace) -> list[tuple[float, float]]:
    """The first point, and the last of each of 100 stretches that are even on a log scale."""
    logs = [math.log(max(seconds, 1e-9)) for seconds, _ in trace]
    stretch = (logs[-1] - logs[0]) / (MOST_POINTS // 2) or 1
    last = {(log - logs[0]) // stretch: point for log, point in zip(logs, trace, strict=True)}
    return [trace[0], *(point for point in last.values() if point is not trace[0])]
