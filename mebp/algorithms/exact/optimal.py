"""The broadcast tree of least total power."""

import math
import time
from dataclasses import replace

import numpy as np

from mebp.algorithms.bip import bip
from mebp.algorithms.bus import bus
from mebp.algorithms.exact.search import branch_and_cut
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution


def optimal(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """The tree of least total power, or the best one found in `time_limit` seconds.

    If `proven` is true, no tree is cheaper by more than one part in 10^12, and `lower_bound`
    equals `total_power`. Otherwise time ran out, and the optimum lies between the two.

    >>> tree = optimal(Instance.from_points([[0, 0], [3, 0], [0, 4], [5, 0]]))
    >>> tree.parent.tolist(), tree.total_power, tree.proven
    ([-1, 0, 0, 1], 20.0, True)
    """
    costs = np.array([instance.costs_from(node) for node in range(instance.nodes)])
    network = Instance.from_costs(costs, instance.source)
    start = bus(network, bip(network))

    # The clock starts only now, so that a first call does not spend its limit on compiling.
    deadline = time.monotonic() + (time_limit or math.inf)
    best, bound = branch_and_cut(network, costs, start, deadline)
    tree = Solution.from_parents(instance, best.parent)
    if bound is None:
        return replace(tree, lower_bound=tree.total_power, proven=True)
    return replace(tree, lower_bound=bound, proven=False)
