"""A snapshot of a tree: each node's children, the dearest first, and who descends from whom."""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints
from mebp.compiling.jit import allocating, inner
from mebp.structures.costs import Costs, link_cost
from mebp.structures.heap import new_heap, pop, push


class Families(NamedTuple):
    first: Ints  # v's children are child[first[v]:first[v + 1]]
    child: Ints
    cost: Floats  # of each entry of `child`
    power: Floats
    senders: Ints  # the nodes whose power is above 0
    place: Ints  # in a depth-first order, so that a subtree is a range of places
    size: Ints  # of each node's subtree


@allocating
def families_of(costs: Costs, parent: Ints) -> Families:
    n, heap = len(parent), new_heap(len(parent))
    first, child, cost = np.zeros(n + 2, np.int64), np.empty(n, np.int64), np.empty(n)
    power, senders, count = np.zeros(n), np.empty(n, np.int64), 0
    order = np.empty(n, np.int64)  # parents before their children
    for w, v in enumerate(parent):
        if v < 0:
            order[0] = w
        else:
            first[v + 2] += 1
            push(heap, w, -link_cost(costs, v, w), 0.0, w)
    for v in range(n):
        first[v + 2] += first[v + 1]
    for _ in range(n - 1):
        price, w = -heap.key[0], pop(heap)
        v = parent[w]
        child[first[v + 1]], cost[first[v + 1]], power[v] = w, price, max(power[v], price)
        first[v + 1] += 1

    place, size, listed = np.zeros(n, np.int64), np.zeros(n, np.int64), 1
    for v in order:
        senders[count] = v
        count += power[v] > 0
        for w in child[first[v] : first[v + 1]]:
            order[listed], listed = w, listed + 1
    for i in range(n - 1, -1, -1):
        w = order[i]
        size[w] += 1
        if i:
            place[w] = size[parent[w]] + 1  # past its parent's place, for now
            size[parent[w]] += size[w]
    for w in order[1:]:
        place[w] += place[parent[w]]
    return Families(first, child, cost, power, senders[:count], place, size)


@inner
def is_ancestor(families: Families, v: int, w: int) -> bool:
    """Is `v` on the path from the source to `w`, both included?"""
    return bool(0 <= families.place[w] - families.place[v] < families.size[v])
