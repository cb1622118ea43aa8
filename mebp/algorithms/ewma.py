"""After the Embedded Wireless Multicast Advantage of Čagalj, Hubaux and Enz."""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.baselines import mst
from mebp.arrays import Flags, Floats, Ints
from mebp.compiling.jit import inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.costs import Costs, link_cost
from mebp.structures.savings import Savings, best_level, highest_paying, new_savings, note

WORK_A_CALL = 2_000_000  # links priced; Python sees Ctrl-C only between calls


class Coverage(NamedTuple):
    mst_parent: Ints
    mst_power: Floats
    parent: Ints
    covered: Flags
    missing: Ints  # how many of each node's MST children are not covered: it is needed if any
    spare_leaf: Flags  # an MST leaf that has not transmitted
    uncovered: Ints  # siblings in the MST stand together


class Offers(NamedTuple):
    """Each candidate's best level. It stands until something changes within its `horizon`."""

    gain: Floats
    level: Floats
    horizon: Floats
    stale: Flags
    farthest: Floats  # scratch: the cost to each needed node's farthest uncovered child


def ewma(instance: Instance) -> Solution:
    """Follow the minimum spanning tree, but raise a power where that saves more than it costs.

    Parameters
    ----------
    instance
        The network, with its source and destinations.

    Returns
    -------
    Solution
        The tree.

    >>> ewma(Instance.from_points([[0, 0], [2, 0], [3, 1], [-4, 0]])).parent.tolist()
    [-1, 0, 0, 0]
    """
    tree, n = mst(instance), instance.nodes
    uncovered = np.argsort(tree.parent, kind="stable")[1:]
    children = np.bincount(tree.parent[uncovered], minlength=n)
    coverage = Coverage(
        tree.parent, tree.power, np.full(n, -1), tree.parent < 0, children, children == 0, uncovered
    )
    offers = Offers(np.zeros(n), np.zeros(n), np.zeros(n), np.ones(n, np.bool_), np.empty(n))
    left = n - 1
    while left:
        left = _cover(instance.link_costs, coverage, offers, left)
    return Solution.from_parents(instance, coverage.parent)


@kernel
def _cover(costs: Costs, coverage: Coverage, offers: Offers, left: int) -> int:
    """Make some transmissions. `left` nodes are uncovered before; return how many are after."""
    n, work = len(coverage.parent), 0
    savings, touched = new_savings(n), np.zeros(n, np.bool_)
    while left and work < WORK_A_CALL:
        best = cheapest = -1
        for u in range(n):
            if not _is_candidate(coverage, u):
                continue
            if offers.stale[u]:
                _renew(costs, coverage, offers, savings, u, left)
                work += left
            gain, level = offers.gain[u], offers.level[u]
            if gain > 0 and (best < 0 or (-gain, level) < (-offers.gain[best], offers.level[best])):
                best = u
            if coverage.missing[u] and (
                cheapest < 0 or coverage.mst_power[u] < coverage.mst_power[cheapest]
            ):
                cheapest = u
        u = best if best >= 0 else cheapest
        level = offers.level[u] if best >= 0 else coverage.mst_power[u]
        left = _transmit(costs, coverage, offers, touched, u, level, left)
        work += n
    return left


@inner
def _is_candidate(coverage: Coverage, u: int) -> bool:
    return bool(coverage.covered[u] and (coverage.missing[u] > 0 or coverage.spare_leaf[u]))


@inner
def _renew(
    costs: Costs, coverage: Coverage, offers: Offers, savings: Savings, u: int, left: int
) -> None:
    own, count, last = coverage.mst_power[u], 0, -1
    # Whichever of its children are covered later, a node is silenced no sooner than at the
    # nearest. So no level past the horizon will ever pay.
    for w in coverage.uncovered[:left]:
        v, cost = coverage.mst_parent[w], max(link_cost(costs, u, w), own)
        if v == last:
            savings.level[count - 1] = min(savings.level[count - 1], cost)
            offers.farthest[count - 1] = max(offers.farthest[count - 1], cost)
        elif v != u:
            offers.farthest[count], last = cost, v
            count = note(savings, count, cost, coverage.mst_power[v], 0.0)
    offers.horizon[u] = highest_paying(savings, count, own, 0.0)
    near = 0
    for i in range(count):
        if offers.farthest[i] <= offers.horizon[u]:
            near = note(savings, near, offers.farthest[i], savings.before[i], 0.0)
    offers.gain[u], offers.level[u] = best_level(savings, near, own, 0.0)
    offers.stale[u] = False


@inner
def _transmit(
    costs: Costs,
    coverage: Coverage,
    offers: Offers,
    touched: Flags,
    u: int,
    level: float,
    left: int,
) -> int:
    """Let `u` cover all within `level`, and return how many nodes are left."""
    coverage.spare_leaf[u] = False
    for w in coverage.uncovered[:left]:
        if link_cost(costs, u, w) <= level:
            coverage.parent[w], coverage.covered[w] = u, True
            coverage.missing[coverage.mst_parent[w]] -= 1
            touched[coverage.mst_parent[w]] = True
    still = 0
    for w in coverage.uncovered[:left]:
        if touched[coverage.mst_parent[w]]:
            for f in range(len(touched)):
                if not offers.stale[f] and _is_candidate(coverage, f):
                    offers.stale[f] = link_cost(costs, f, w) <= offers.horizon[f]
        coverage.uncovered[still] = w
        still += not coverage.covered[w]
    for v in range(len(touched)):
        touched[v] = False
    return still
