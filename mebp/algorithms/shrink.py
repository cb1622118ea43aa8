"""After the r-shrink of Das, Marks, El-Sharkawi, Arabshahi and Gray."""

import numpy as np

from mebp.algorithms.start import Start, checked_start
from mebp.arrays import Flags, Floats, Ints
from mebp.compiling.jit import inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.costs import Costs, link_cost, total
from mebp.structures.parents import mark_subtree
from mebp.structures.sums import LEAST_GAIN, plus, rounded

VISITS_A_CALL = 128  # Python sees Ctrl-C only between calls


def shrink(instance: Instance, start: Start, r: int = 1) -> Solution:
    """Hand each node's `r` dearest children, or fewer, to whoever takes them for least.

    Their new parents may raise their powers. Rounds repeat until one changes nothing.

    Parameters
    ----------
    instance
        The network, with its source and destinations.
    start
        The tree to improve, as a Solution or an array of parents. It is left as it is.
    r
        The most children that a node hands over in one move.

    Returns
    -------
    Solution
        A tree that is no worse than `start`.

    >>> shrink(Instance.from_points([[0, 0], [2, 0], [3, 0]]), [-1, 0, 0]).parent.tolist()
    [-1, 0, 1]
    """
    tree, n = checked_start(instance, start), instance.nodes
    parent, power = tree.parent.copy(), tree.power.copy()
    exchanges, rounds, before = 0, 0, -1
    while exchanges > before:
        before, rounds = exchanges, rounds + 1
        for first in range(0, n, VISITS_A_CALL):
            last = min(first + VISITS_A_CALL, n)
            exchanges += _visit(instance.link_costs, parent, power, first, last, int(min(r, n)))
    return Solution.of(parent, power, exchanges, n * rounds, rounds)


@kernel
def _visit(costs: Costs, parent: Ints, power: Floats, first: int, last: int, r: int) -> int:
    """Shrink the nodes from `first` to `last - 1`. Return how many children moved."""
    n, exchanges = len(parent), 0
    moved, old_power = np.empty(r, np.int64), np.empty(r)  # of each child's new parent
    below, known = np.empty(n, np.bool_), np.empty(n, np.bool_)
    for v in range(first, last):
        if power[v] == 0:
            continue
        needed, gain, d = LEAST_GAIN * total(power), (power[v], 0.0), 0
        w, _ = _dearest_child(costs, parent, v)
        while d < r and w >= 0:
            mark_subtree(parent, w, below, known)
            f = _cheapest_parent(costs, power, below, v, w)
            if f < 0:
                break
            moved[d], old_power[d], d = w, power[f], d + 1
            parent[w], power[f] = f, max(power[f], link_cost(costs, f, w))
            gain = plus(plus(gain, old_power[d - 1]), -power[f])
            w, remaining = _dearest_child(costs, parent, v)
            if rounded(plus(gain, -remaining)) > needed:
                power[v], exchanges, d = remaining, exchanges + d, 0
                break
        for i in range(d - 1, -1, -1):
            power[parent[moved[i]]] = old_power[i]
            parent[moved[i]] = v
    return exchanges


@inner
def _dearest_child(costs: Costs, parent: Ints, v: int) -> tuple[int, float]:
    """The child and its cost, or (-1, 0) for a leaf."""
    dearest, most = -1, 0.0
    for w in range(len(parent)):
        if parent[w] == v and (dearest < 0 or link_cost(costs, v, w) > most):
            dearest, most = w, link_cost(costs, v, w)
    return dearest, most


@inner
def _cheapest_parent(costs: Costs, power: Floats, below: Flags, v: int, w: int) -> int:
    """Who reaches `w` for the least extra power, other than `v` and those `below`; or -1."""
    cheapest, least = -1, (np.inf, np.inf)
    for f in range(len(power)):
        if f != v and not below[f]:
            cost = link_cost(costs, f, w)
            offer = max(cost - power[f], 0.0), cost
            if offer < least:
                cheapest, least = f, offer
    return cheapest
