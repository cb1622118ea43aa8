"""Grow a tree from the source, one node at a time. BIP, MST and SPT differ only in the price.

Each step adds the outside node `w` under the inside node `u` with the least
`cost[u, w] + offset[u]`. Ties go to the lower cost, then the lower `w`, then the lower `u`.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints, Nodes
from mebp.instance import Instance
from mebp.jit import inner, kernel
from mebp.solution import Solution
from mebp.structures.costs import Costs, link_cost
from mebp.structures.heap import Heap, new_heap, pop, push
from mebp.structures.index import Index
from mebp.structures.kdtree import is_crowd
from mebp.structures.outside import (
    Outside,
    all_outside,
    cover,
    is_outside,
    nearest_anywhere,
    nearest_listed,
)
from mebp.structures.rim import new_rim, next_on_rim

EXTRA_POWER = 0  # offset[u] is minus u's power
LINK_COST = 1  # offset[u] is 0
PATH_COST = 2  # offset[u] is the cost of u's path from the source

SWALLOWING = 12  # children past its horizon, after which a node probably goes on to take many


def grow(instance: Instance, price: int, *, indexed: bool = True) -> Solution:
    if indexed and instance.points is not None:
        return Solution.of(*_grow_by_index(instance._index, instance.source, price))
    return Solution.of(*_grow_by_rows(instance._costs, instance.nodes, instance.source, price))


@inner
def _charge(price: int, offset: Floats, power: Floats, u: int, w: int, cost: float) -> None:
    """Record that `u` has adopted `w`."""
    power[u] = max(power[u], cost)
    if price == EXTRA_POWER:
        offset[u] = -power[u]
    elif price == PATH_COST:
        offset[w] = cost + offset[u]


class Offers(NamedTuple):
    """Each inside node's offer: to adopt its nearest outside node, as last seen."""

    known: Heap
    distant: Heap  # nodes with nothing outside in their list, by a lower bound on the price
    target: Nodes
    offset: Floats


@kernel
def _grow_by_index(index: Index, source: int, price: int) -> tuple[Ints, Floats]:
    """About n log n time. An offer can only get worse, so it is renewed when it comes first."""
    tree, n = index.tree, len(index.place)
    cost, pair, power = np.zeros(n), np.zeros(n, np.int64), np.zeros(n)
    offers = Offers(new_heap(cost, pair), new_heap(cost, pair), np.empty(n, np.int32), np.zeros(n))
    outside, parent = all_outside(tree), np.empty(n, np.int64)
    rim, far_children = new_rim(tree), np.zeros(n, np.int32)

    parent[source] = -1
    cover(outside, tree, index.place[source])
    _renew(offers, outside, index, index.place[source])
    missing = n - 1
    while missing:
        if offers.distant.key[0] <= offers.known.key[0]:
            u = pop(offers.distant)
            if far_children[u] < SWALLOWING:
                w, least = nearest_anywhere(outside, tree, u)
            else:
                w, least = next_on_rim(rim, outside, tree, u)
            _offer(offers, tree.ids, u, w, least)
            continue
        u = pop(offers.known)
        w = offers.target[u]
        if is_outside(outside, w):
            parent[tree.ids[w]] = tree.ids[u]
            _charge(price, offers.offset, power, u, w, cost[u])
            cover(outside, tree, w)
            missing -= 1
            far_children[u] += cost[u] >= index.horizon[u]
            # A crowd's first node wins every tie with the others, so they need make no offers.
            if not is_crowd(tree, tree.leaf[w]) or w == tree.begin[tree.leaf[w]]:
                _renew(offers, outside, index, w)
        _renew(offers, outside, index, u)

    for u in range(n):
        cost[tree.ids[u]] = power[u]
    return parent, cost


@inner
def _renew(offers: Offers, outside: Outside, index: Index, u: int) -> None:
    w, cost = nearest_listed(outside, index, u)
    if w < 0:
        push(offers.distant, cost + offers.offset[u], u)
    else:
        _offer(offers, index.tree.ids, u, w, cost)


@inner
def _offer(offers: Offers, ids: Nodes, u: int, w: int, cost: float) -> None:
    offers.target[u] = w
    offers.known.second[u], offers.known.third[u] = cost, ids[w] * len(ids) + ids[u]
    push(offers.known, cost + offers.offset[u], u)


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
