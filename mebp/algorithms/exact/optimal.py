"""The tree of least total power."""

import math
import time
from dataclasses import replace

import numpy as np

from mebp.algorithms.annealing.anneal import anneal, load_kernels
from mebp.algorithms.exact import ANNEALED_START_FROM
from mebp.algorithms.exact.covering import borrowed_threads
from mebp.algorithms.exact.rounding import improve
from mebp.algorithms.exact.search import branch_and_cut
from mebp.algorithms.paths import mipf
from mebp.arrays import Floats
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution


def optimal(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """The tree of least total power, or the best one found in `time_limit` seconds.

    Parameters
    ----------
    instance
        The network, with its source and destinations. It may have up to 100 nodes.
    time_limit
        In seconds. By default there is none.

    Returns
    -------
    Solution
        If `proven` is true, no tree is cheaper by more than one part in 10^12, and `lower_bound`
        equals `total_power`. Otherwise time ran out, and the optimum lies between the two.

    >>> tree = optimal(Instance.from_points([[0, 0], [3, 0], [0, 4], [5, 0]]))
    >>> tree.parent.tolist(), tree.total_power, tree.proven
    ([-1, 0, 0, 1], 20.0, True)
    """
    n, limit = instance.nodes, time_limit or math.inf
    costs, doublings = _scaled_costs(instance)
    network = Instance.from_costs(costs, instance.source, destinations=instance.group)
    start = improve(network, mipf(network))
    if n >= ANNEALED_START_FROM:
        load_kernels()

    # The clock starts only now, so that a first call does not spend its limit on compiling.
    deadline = time.monotonic() + limit
    if n >= ANNEALED_START_FROM:
        # An effort of 1 takes under a second. Unlike a budget, it gives the same tree every time.
        annealed = anneal(instance, start, effort=min((n / 100) * (n / 100), max(limit / 4, 1e-3)))
        start = Solution.from_parents(network, annealed.parent)
    with borrowed_threads():
        best, bound = branch_and_cut(network, start, deadline)
    tree = Solution.from_parents(instance, best.parent)
    if bound is None:
        return replace(tree, lower_bound=tree.total_power, proven=True)
    return replace(tree, lower_bound=math.ldexp(bound, -doublings), proven=False)


def _scaled_costs(instance: Instance) -> tuple[Floats, int]:
    """The costs, and how often they were doubled, which is exact.

    Bounds near the least float have too few digits to prove anything.
    """
    costs = np.array([instance.costs_from(node) for node in range(instance.nodes)])
    enough = mipf(instance).total_power
    if not 0 < enough < 1e-250:
        return costs, 0
    doublings = -math.frexp(enough)[1]
    # Dearer links are in no better tree, and might overflow.
    return np.ldexp(np.where(costs <= enough, costs, np.inf), doublings), doublings
