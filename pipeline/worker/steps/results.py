"""What one step hands back."""

from numbers import Integral
from typing import Any, NamedTuple

from mebp import Instance, Solution
from mebp.algorithms.incumbent import Trace
from mebp.tables.columns import COUNTERS


class StepResult(NamedTuple):
    tree: Solution | None
    """None if its budget ended before it gave one."""
    seconds: float
    cpu_seconds: float
    peak_bytes: int | None = None
    trace: Trace = ()
    is_repeatable: bool = True
    has_index: bool = False
    """Has its time paid for the instance's spatial index, which later steps then get free?"""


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


def timed_out(limit: float) -> TrialFailed:
    return TrialFailed("timeout", f"It took more than the timeout of {limit:g} s.")


def out_of_memory(limit: float) -> TrialFailed:
    return TrialFailed("memory", f"It took more than the limit of {limit / 1e6:,.0f} MB.")


def no_tree(budget: float | None, remark: str = "") -> TrialFailed:
    when = "before it ended" if budget is None else f"within its budget of {budget:g} s"
    return TrialFailed("no tree", f"It gave no tree {when}.{remark}")
