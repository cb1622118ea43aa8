"""Grow a multicast tree by whole paths, after the SPF and MIPF of Wan, Călinescu and Yi.

One run of Dijkstra's algorithm serves for all the paths. As the tree grows, the distance from it
to any node can only fall, so the run goes on from the tree's new nodes.
"""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.growth import EXTRA_POWER, LINK_COST, grow
from mebp.arrays import Flags, Floats, Ints, Nodes, read_only
from mebp.compiling.jit import inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.costs import DEAREST, Costs, powers_of
from mebp.structures.kdtree import KDTree, build_tree, list_in_range
from mebp.structures.tournament import Tournament, first, lower, new_tournament, withdraw

WORK_A_CALL = 2_000_000  # links priced; Python sees Ctrl-C only between calls


def spf(instance: Instance) -> Solution:
    """Shortest Path First: keep adding the cheapest path from the tree to a missing destination.

    On a broadcast this is the tree of `mst`.

    Parameters
    ----------
    instance
        The network, with its source and destinations.

    Returns
    -------
    Solution
        The tree.

    >>> costs = [[0, 4, 6, 9], [4, 0, 3, 9], [6, 3, 0, 9], [9, 9, 9, 0]]
    >>> spf(Instance.from_costs(costs, destinations=[1, 2])).parent.tolist()
    [-1, 0, 1, -1]
    """
    return (grow_by_paths if instance.is_multicast else grow)(instance, LINK_COST)


def mipf(instance: Instance) -> Solution:
    """Minimum Incremental Path First: as `spf`, but a path's first hop costs only the extra power.

    On a broadcast this is the tree of `bip`.

    Parameters
    ----------
    instance
        The network, with its source and destinations.

    Returns
    -------
    Solution
        The tree.

    >>> costs = [[0, 4, 6, 9], [4, 0, 3, 9], [6, 3, 0, 9], [9, 9, 9, 0]]
    >>> mipf(Instance.from_costs(costs, destinations=[1, 2])).parent.tolist()
    [-1, 0, 0, -1]
    """
    return (grow_by_paths if instance.is_multicast else grow)(instance, EXTRA_POWER)


class Paths(NamedTuple):
    """For each node, the cheapest path from the tree that is known so far."""

    queue: Tournament  # of those with new offers to make: by price, then the last link's cost
    parent: Ints
    inside: Flags
    wanted: Flags
    credit: Floats  # what a first hop from each node gets for free


def grow_by_paths(instance: Instance, price: int) -> Solution:
    parent = extended(instance, np.full(instance.nodes, -1), instance.destinations, price)
    return Solution.from_parents(instance, parent)


def extended(instance: Instance, parent: Ints, targets: Ints, price: int) -> Ints:
    """A copy of a tree, with paths to those of the targets that it lacks.

    Among points, nodes make offers only up to a ceiling, which doubles when it is reached.
    """
    n, costs = instance.nodes, instance.link_costs
    inside, wanted = parent >= 0, np.zeros(n, np.bool_)
    inside[instance.source] = wanted[targets] = True
    credit = powers_of(costs, read_only(parent.view())) if price == EXTRA_POWER else np.zeros(n)
    paths = Paths(new_tournament(n), parent.copy(), inside, wanted, credit)
    paths.queue.key[inside], paths.queue.second[inside] = 0, -1
    missing = int(np.count_nonzero(wanted & ~inside))
    if instance.is_geometric:
        tree, place, *_, horizon = instance.spatial_index
        span = float(np.sort(horizon)[n // 2]) - costs.loss.fixed_cost
    else:  # The kernel wants a k-d tree, though it will not look at it.
        tree, place = build_tree(read_only(np.zeros((1, 2))), costs.loss), np.zeros(1, np.int32)
        span = DEAREST
    while missing:
        ceiling = costs.loss.fixed_cost + span if span > 0 else DEAREST
        _requeue(paths)
        is_paused = True
        while is_paused:
            missing, is_paused = _add_paths(costs, tree, place, paths, price, ceiling, missing)
        span *= 2
    return np.where(inside, paths.parent, -1)


@kernel
def _requeue(paths: Paths) -> None:
    for u, key in enumerate(paths.queue.key):
        if key < np.inf:
            lower(paths.queue, u, key, paths.queue.second[u])


@kernel
def _add_paths(
    costs: Costs, tree: KDTree, place: Nodes, paths: Paths, price: int, ceiling: float, missing: int
) -> tuple[int, bool]:
    """Return how many destinations are still missing, and whether this is only a pause."""
    n, queue, work = len(paths.parent), paths.queue, 0
    near, cost, stack = np.empty(n, np.int32), np.empty(n), np.empty(2 * n, np.int32)
    while missing and first(queue) >= 0 and queue.key[first(queue)] <= ceiling:
        if work > WORK_A_CALL:
            return missing, True
        u = first(queue)
        if paths.wanted[u] and not paths.inside[u]:
            _add_path(paths, u, price)
            missing -= 1
            continue
        withdraw(queue, u)
        count = n
        if not len(costs.matrix):
            # A little further, so that rounding drops no offer that is at the ceiling.
            reach = (ceiling + paths.credit[u]) * (1 + 1e-9) - queue.key[u]
            count = list_in_range(tree, place[u], min(reach, DEAREST), stack, near, cost, 0)
        for i in range(count):
            if len(costs.matrix):
                _offer(paths, u, i, costs.matrix[u, i])
            else:
                _offer(paths, u, tree.ids[near[i]], cost[i])
        work += count + 50
    return missing, False


@inner
def _offer(paths: Paths, u: int, w: int, cost: float) -> None:
    """Ties go to the lower cost and then the lower `u`, but not over a free link between two
    outside nodes, which might close a cycle."""
    key, last_cost = paths.queue.key, paths.queue.second
    if cost < paths.credit[u]:  # well within a range that is paid for
        cost = 0.0
    offer = key[u] + max(cost - paths.credit[u], 0.0)
    if offer > key[w] or offer == np.inf or paths.inside[w]:
        return
    may_tie = paths.inside[u] or key[u] < offer
    if offer < key[w] or (may_tie and (cost, u) < (last_cost[w], paths.parent[w])):
        paths.parent[w] = u
        lower(paths.queue, w, offer, cost)


@inner
def _add_path(paths: Paths, w: int, price: int) -> None:
    """Its nodes, and the one that it starts from, go to the very front to make new offers."""
    while not paths.inside[w]:
        u, paths.inside[w] = paths.parent[w], True
        if price == EXTRA_POWER:
            paths.credit[u] = max(paths.credit[u], paths.queue.second[w])
        lower(paths.queue, w, 0.0, -1.0)
        w = u
    if price == EXTRA_POWER:
        lower(paths.queue, w, 0.0, -1.0)
