"""What one step hands back, and the best so far of a step that offers many trees."""

import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

from mebp import Instance, Solution
from mebp.tables.columns import COUNTERS

Trace = Sequence[tuple[float, float]]
_MOST_POINTS = 200


class StepResult(NamedTuple):
    tree: Solution
    seconds: float
    peak_bytes: int | None = None
    trace: Trace = ()
    is_repeatable: bool = True


class TrialFailed(Exception):
    """With a cause and a message, as the table `failures` has them."""


def checked_tree(instance: Instance, offered: Any) -> Solution:
    """A user's tree with its powers computed again. Only its counters are taken on trust."""
    if not isinstance(offered, Solution):
        return Solution.from_parents(instance, offered)
    tree = Solution.from_parents(instance, offered.parent)
    counts = [getattr(offered, name) for name in COUNTERS]
    are_counts = all(isinstance(n, Integral) and 0 <= int(n) < 2**53 for n in counts)
    return Solution.of(tree.parent, tree.power, *map(int, counts)) if are_counts else tree


class Incumbent:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.tree: Solution | None = None
        self.trace: list[tuple[float, float]] = []

    def offer(self, offered: Any, seconds: float) -> bool:
        """Check a tree, and keep it if it is the best so far."""
        tree = checked_tree(self._instance, offered)
        if self.tree and tree.total_power >= self.tree.total_power:
            return False
        self.tree = tree
        self.trace.append((seconds, tree.total_power))
        if len(self.trace) > _MOST_POINTS:
            self.trace = _thinned(self.trace)
        return True


def timed_out(limit: float) -> TrialFailed:
    return TrialFailed("timeout", f"It took more than the timeout of {limit:g} s.")


def out_of_memory(limit: float) -> TrialFailed:
    return TrialFailed("memory", f"It took more than the limit of {limit / 1e6:,.0f} MB.")


def no_tree(budget: float | None, remark: str = "") -> TrialFailed:
    when = "before it ended" if budget is None else f"within its budget of {budget:g} s"
    return TrialFailed("no tree", f"It gave no tree {when}.{remark}")


def _thinned(trace: Trace) -> list[tuple[float, float]]:
    """The first point, and the last of each of 100 stretches that are even on a log scale."""
    logs = [math.log(max(seconds, 1e-9)) for seconds, _ in trace]
    stretch = (logs[-1] - logs[0]) / (_MOST_POINTS // 2) or 1
    last = {(log - logs[0]) // stretch: point for log, point in zip(logs, trace, strict=True)}
    return [trace[0], *(point for point in last.values() if point is not trace[0])]
