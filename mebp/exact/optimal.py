"""The broadcast tree of least total power."""

import math
import time
from dataclasses import replace
from numbers import Real

import numpy as np

from mebp.algorithms.bip import bip
from mebp.algorithms.bus import bus
from mebp.errors import InputError
from mebp.exact.search import branch_and_cut
from mebp.instance import Instance, checked
from mebp.limits import MAX_OPTIMAL_NODES
from mebp.solution import Solution


def optimal(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """The tree of least total power, or the best one found in `time_limit` seconds.

    If `proven` is true, no tree is cheaper by more than one part in 10^12, and `lower_bound`
    equals `total_power`. Otherwise time ran out, and the optimum lies between the two.

    >>> tree = optimal(Instance.from_points([[0, 0], [3, 0], [0, 4], [5, 0]]))
    >>> tree.parent.tolist(), tree.total_power, tree.proven
    ([-1, 0, 0, 1], 20.0, True)
    """
    if checked(instance).nodes > MAX_OPTIMAL_NODES:
        raise InputError(
            f"optimal takes at most {MAX_OPTIMAL_NODES} nodes, and this network has "
            f"{instance.nodes:,}. Use a heuristic such as bus."
        )
    seconds = _seconds(time_limit)
    costs = np.array([instance.costs_from(node) for node in range(instance.nodes)])
    network = Instance.from_costs(costs, instance.source)
    start = bus(network, bip(network))

    # The clock starts only now, so that a first call does not spend its limit on compiling.
    best, bound = branch_and_cut(network, costs, start, deadline=time.monotonic() + seconds)
    tree = Solution.from_parents(instance, best.parent)
    if bound is None:
        return replace(tree, lower_bound=tree.total_power, proven=True)
    return replace(tree, lower_bound=bound, proven=False)


def _seconds(time_limit: object) -> float:
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, Real) and not isinstance(time_limit, bool) and float(time_limit) > 0:
        return float(time_limit)
    raise InputError(f"time_limit is a number of seconds above 0, or None, not {time_limit!r}.")
