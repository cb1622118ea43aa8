"""Branch and cut: always work on the subproblem with the lowest bound."""

import heapq
import time

import numpy as np

from mebp.algorithms.exact.branching import branch
from mebp.algorithms.exact.levels import useful_levels
from mebp.algorithms.exact.relaxation import Subproblem, relax
from mebp.algorithms.exact.rounding import round_to_tree
from mebp.arrays import Floats
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution

TOLERANCE = 1e-12
"""No tree is cheaper than a proven one by more than this fraction of its power."""


def branch_and_cut(
    network: Instance, best: Solution, deadline: float
) -> tuple[Solution, float | None]:
    """The best tree found and, unless that is proven optimal, a lower bound on the optimum.

    The network is a cost matrix.
    """
    costs, source = network.link_costs.matrix, network.source
    levels = useful_levels(costs, source, best.total_power, deadline)
    step = _common_step(costs[costs <= best.total_power])
    queue = [
        Subproblem(
            bound=_costliest_route(network),
            levels=levels,
            cuts=[(node,) for node in network.destinations.tolist()],
        )
    ]
    cutoff = _cutoff(best, step)
    while queue and queue[0].bound < cutoff:
        if time.monotonic() >= deadline:
            return best, float(queue[0].bound)
        problem = heapq.heappop(queue)
        relaxed = relax(network, problem, cutoff, deadline)
        if relaxed is None:
            continue
        rounded = round_to_tree(network, problem.levels, relaxed.shares)
        if rounded.total_power < best.total_power:
            best, cutoff = rounded, _cutoff(rounded, step)
        if relaxed.bound < cutoff:
            can_pay = relaxed.bound_using < cutoff
            for part in branch(problem.levels.where(can_pay), relaxed.shares[can_pay]):
                heapq.heappush(queue, Subproblem(relaxed.bound, part, relaxed.tight_cuts))
    return best, None


def _cutoff(best: Solution, step: float) -> float:
    """The bound at which a subproblem cannot improve on `best`."""
    margin = best.total_power * TOLERANCE
    return best.total_power - max(margin, step - margin)


def _common_step(costs: Floats) -> float:
    """The least cost if all are multiples of it, as on a grid; else 0. No gain can be smaller."""
    positive = costs[costs > 0]
    if not len(positive):
        return 0.0
    step = float(positive.min())
    remainder = positive % step
    error = np.minimum(remainder, step - remainder)
    return step if (error <= positive * (TOLERANCE / 10)).all() else 0.0


def _costliest_route(network: Instance) -> float:
    """A first bound: a tree pays at least for the cheapest route to any one destination."""
    costs = network.link_costs.matrix
    route = costs[network.source]
    for _ in costs:
        route = (route[:, None] + costs).min(axis=0)
    return float(route[network.destinations].max(initial=0))
