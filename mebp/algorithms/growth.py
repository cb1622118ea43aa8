"""Grow a tree from the source, one node at a time. BIP, MST and SPT differ only in the price.

Each step adds the outside node `w` under the inside node `u` with the least
`cost[u, w] + offset[u]`. Ties go to the lower cost, then the lower `w`, then the lower `u`.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints, Nodes
from mebp.compiling.jit import inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.browsing import Browser, browse, new_browser
from mebp.structures.costs import Costs, link_cost
from mebp.structures.heap import Heap, new_heap, pop, push
from mebp.structures.index import Index
from mebp.structures.kdtree import KDTree, by_id, is_coincident
from mebp.structures.outside import (
    Outside,
    all_outside,
    clearance,
    cover,
    is_outside,
    nearest_anywhere,
    nearest_listed,
)
from mebp.structures.waiting import Waiting, first_leaf, nobody_waiting, set_least, wait

EXTRA_POWER = 0  # offset[u] is minus u's power
LINK_COST = 1  # offset[u] is 0
PATH_COST = 2  # offset[u] is the cost of u's path from the source

CEILING_STEP = 1.2
MANY_CHILDREN = 12  # past its horizon, after which a node probably goes on to take many


def grow(instance: Instance, price: int, *, indexed: bool = True) -> Solution:
    if indexed and instance.is_geometric:
        return Solution.of(*_grow_by_index(instance.spatial_index, instance.source, price))
    return Solution.of(*_grow_by_rows(instance.link_costs, instance.nodes, instance.source, price))


@inner
def _charge(price: int, offset: Floats, power: Floats, u: int, w: int, cost: float) -> None:
    """Record that `u` has adopted `w`."""
    power[u] = max(power[u], cost)
    if price == EXTRA_POWER:
        offset[u] = -power[u]
    elif price == PATH_COST:
        offset[w] = cost + offset[u]


class Frontier(NamedTuple):
    """Each inside node offers to adopt its nearest outside node, or else waits or is deferred.

    A dear offer is usually overtaken before its turn. Deferring it keeps the heap small.
    """

    outside: Outside
    offers: Heap  # of inside nodes, by price, then cost, then the two ids
    target: Nodes  # whom each offer is for
    waiting: Waiting  # those with no outside node in their list
    deferred: Waiting  # those whose price is above the ceiling
    ceiling: Floats  # one element
    offset: Floats
    far_children: Nodes  # how many each node has past its horizon
    browser: Browser


@kernel
def _grow_by_index(index: Index, source: int, price: int) -> tuple[Ints, Floats]:
    tree, n = index.tree, len(index.place)
    frontier = Frontier(
        all_outside(tree),
        new_heap(n),
        np.empty(n, np.int32),
        nobody_waiting(tree),
        nobody_waiting(tree),
        np.zeros(1),
        np.zeros(n),
        np.zeros(n, np.int32),
        new_browser(tree),
    )
    parent, power = np.empty(n, np.int32), np.zeros(n)
    _cover_all(frontier, index, index.place[source], price, parent, power)
    return by_id(tree.ids, parent, power)


@inner
def _cover_all(
    frontier: Frontier, index: Index, source: int, price: int, parent: Nodes, power: Floats
) -> None:
    """About n log n time. An offer can only get worse, so it is renewed when it comes first."""
    tree, offers, missing = index.tree, frontier.offers, len(parent) - 1
    parent[source] = -1
    cover(frontier.outside, tree, source)
    if missing:
        _offer_far(frontier, tree, source)
    while missing:
        if frontier.deferred.least[0] <= min(offers.key[0], frontier.waiting.least[0]):
            _raise_ceiling(frontier, index)
            continue
        if frontier.waiting.least[0] <= offers.key[0]:
            _call_waiting(frontier, tree)
            continue
        u = pop(offers)
        w, cost = frontier.target[u], offers.second[u]
        if is_outside(frontier.outside, w):
            parent[w], missing = u, missing - 1
            _charge(price, frontier.offset, power, u, w, cost)
            cover(frontier.outside, tree, w)
            frontier.far_children[u] += cost >= index.horizon[u]
            if not missing:
                break
            _renew(frontier, index, w)
        if u < _end_of_bidders(tree, tree.leaf[u]):
            _renew(frontier, index, u)
        else:  # The source, which may have paid a fixed cost that the first on its spot has not
            _offer_far(frontier, tree, u)


@inner
def _end_of_bidders(tree: KDTree, leaf: int) -> int:
    """The first node on a spot wins every tie with the others, so they need make no offers."""
    return int(tree.begin[leaf] + 1 if is_coincident(tree, leaf) else tree.end[leaf])


@inner
def _renew(frontier: Frontier, index: Index, u: int) -> None:
    if u >= _end_of_bidders(index.tree, index.tree.leaf[u]):
        return
    w, cost = nearest_listed(frontier.outside, index, u)
    if w < 0 and frontier.browser.owner[0] == u:
        w, cost = browse(frontier.browser, frontier.outside, index.tree, u)
    if w < 0:
        wait(frontier.waiting, index.tree, u, cost + frontier.offset[u])
    elif cost + frontier.offset[u] > frontier.ceiling[0]:
        wait(frontier.deferred, index.tree, u, cost + frontier.offset[u])
    else:
        _offer(frontier, index.tree.ids, u, w, cost)


@inner
def _raise_ceiling(frontier: Frontier, index: Index) -> None:
    """Renew the deferred offers that are due soon, in spatial order."""
    deferred, tree = frontier.deferred, index.tree
    frontier.ceiling[0] = ceiling = deferred.least[0] * CEILING_STEP
    while deferred.least[0] <= ceiling:
        leaf, least = first_leaf(deferred, tree, ceiling), np.inf
        for u in range(tree.begin[leaf], _end_of_bidders(tree, leaf)):
            if deferred.bound[u] <= ceiling:
                deferred.bound[u] = np.inf
                _renew(frontier, index, u)
            least = min(least, deferred.bound[u])
        set_least(deferred, tree, leaf, least)


@inner
def _call_waiting(frontier: Frontier, tree: KDTree) -> None:
    """In the most promising leaf, raise the bounds. Whoever may still come first makes an offer."""
    waiting, due = frontier.waiting, frontier.waiting.least[0]
    leaf = first_leaf(waiting, tree, due)
    gap, least = clearance(frontier.outside, tree, leaf), np.inf
    for u in range(tree.begin[leaf], _end_of_bidders(tree, leaf)):
        waiting.bound[u] = max(waiting.bound[u], gap + frontier.offset[u])
        if waiting.bound[u] == due:
            waiting.bound[u] = np.inf
            _offer_far(frontier, tree, u)
        least = min(least, waiting.bound[u])
    set_least(waiting, tree, leaf, least)


@inner
def _offer_far(frontier: Frontier, tree: KDTree, u: int) -> None:
    if frontier.far_children[u] < MANY_CHILDREN:
        w, cost = nearest_anywhere(frontier.outside, tree, u)
    else:
        w, cost = browse(frontier.browser, frontier.outside, tree, u)
    if w >= 0:
        _offer(frontier, tree.ids, u, w, cost)


@inner
def _offer(frontier: Frontier, ids: Nodes, u: int, w: int, cost: float) -> None:
    frontier.target[u] = w
    push(frontier.offers, u, cost + frontier.offset[u], cost, ids[w] * len(ids) + ids[u])


@kernel
def _grow_by_rows(costs: Costs, n: int, source: int, price: int) -> tuple[Ints, Floats]:
    """Quadratic time and linear memory. Each outside node keeps the best offer made to it."""
    parent, power, offset = np.zeros(n, np.int64), np.zeros(n), np.zeros(n)
    best, best_cost, outside = np.empty(n), np.empty(n), np.empty(n - 1, np.int64)
    for i in range(n - 1):
        outside[i] = i + (i >= source)
        best[outside[i]] = best_cost[outside[i]] = np.inf

    parent[source] = -1
    _make_offers(costs, source, 0.0, outside, best, best_cost, parent)
    for missing in range(n - 1, 0, -1):
        chosen, w = 0, outside[0]
        for i in range(1, missing):
            x = outside[i]
            if best[x] <= best[w] and (best[x] < best[w] or best_cost[x] < best_cost[w]):
                chosen, w = i, x
        for i in range(chosen + 1, missing):
            outside[i - 1] = outside[i]
        u, rest = parent[w], outside[: missing - 1]
        _charge(price, offset, power, u, w, best_cost[w])
        _make_offers(costs, w, offset[w], rest, best, best_cost, parent)
        if price == EXTRA_POWER:
            _make_offers(costs, u, offset[u], rest, best, best_cost, parent)
    return parent, power


@inner
def _make_offers(
    costs: Costs, u: int, offset: float, outside: Ints, best: Floats, paid: Floats, parent: Ints
) -> None:
    for w in outside:
        cost = link_cost(costs, u, w)
        offer = cost + offset
        if offer <= best[w] and (offer, cost, u) < (best[w], paid[w], parent[w]):
            best[w], paid[w], parent[w] = offer, cost, u
