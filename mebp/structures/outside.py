"""The nodes that a growing tree has yet to cover, and the search for the nearest of them.

Of nodes that cost the same, the nearest is the one with the lowest id.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Nodes
from mebp.compiling.jit import allocating, inner
from mebp.structures.costs import DEAREST, cost_at
from mebp.structures.index import Index
from mebp.structures.kdtree import KDTree, cell_cost, is_coincident, node_cost, squared_gap


class Outside(NamedTuple):
    barrier: Floats  # 0 for a node outside, else infinite: adding it to a cost needs no branch
    remaining: Nodes  # the outside nodes of a leaf, or the halves of a cell that have any
    cursor: Nodes  # a leaf's nodes before this one are all covered
    stack: Nodes
    bounds: Floats


@allocating
def all_outside(tree: KDTree) -> Outside:
    cells = len(tree.left)
    remaining, cursor = np.empty(cells, np.int32), np.empty(cells, np.int32)
    for cell in range(cells):
        remaining[cell] = 2 if tree.left[cell] else tree.end[cell] - tree.begin[cell]
        cursor[cell] = tree.begin[cell]
    stack, bounds = np.empty(cells, np.int32), np.empty(cells)
    return Outside(np.zeros(len(tree.ids)), remaining, cursor, stack, bounds)


@inner
def is_outside(outside: Outside, w: int) -> bool:
    return bool(outside.barrier[w] == 0)


@inner
def cover(outside: Outside, tree: KDTree, w: int) -> None:
    outside.barrier[w] = np.inf
    cell = tree.leaf[w]
    outside.remaining[cell] -= 1
    while cell and not outside.remaining[cell]:
        cell = tree.above[cell]
        outside.remaining[cell] -= 1


@inner
def nearest_listed(outside: Outside, index: Index, u: int) -> tuple[int, float]:
    """The nearest outside node and its cost, or (-1, a lower bound) if past u's horizon."""
    begin, end = np.uint32(index.first[u]), np.uint32(index.first[u + 1])
    least, nearest, tied = min(index.horizon[u], DEAREST), -1, False
    for i in range(begin, end):
        w = index.near[i]
        cost = index.cost[i] + outside.barrier[np.uint32(w)]
        tied |= cost == least
        nearest = w if cost < least else nearest
        least = min(least, cost)
    if tied and nearest >= 0:
        for i in range(begin, end):
            w = index.near[i]
            lower_id = index.tree.ids[w] < index.tree.ids[nearest]
            if index.cost[i] == least and is_outside(outside, w) and lower_id:
                nearest = w
    return nearest, least if nearest >= 0 else index.horizon[u]


@inner
def nearest_anywhere(outside: Outside, tree: KDTree, u: int) -> tuple[int, float]:
    """The nearest outside node and its cost, or (-1, inf) if none is in range."""
    stack, bounds = outside.stack, outside.bounds
    least, nearest = DEAREST, -1
    stack[0], bounds[0], pending = 0, 0.0, 1
    while pending:
        pending -= 1
        cell = stack[pending]
        if bounds[pending] > least:
            continue
        if tree.left[cell]:
            before = pending
            for half in (tree.left[cell] + 0, tree.left[cell] + 1):
                if outside.remaining[half]:
                    stack[pending], bounds[pending] = half, cell_cost(tree, u, half)
                    pending += 1
            if pending == before + 2 and bounds[before] < bounds[before + 1]:  # nearer on top
                stack[before], stack[before + 1] = stack[before + 1], stack[before]
                bounds[before], bounds[before + 1] = bounds[before + 1], bounds[before]
            continue
        while not is_outside(outside, outside.cursor[cell]):
            outside.cursor[cell] += 1
        first = outside.cursor[cell]
        for w in range(first, first + 1 if is_coincident(tree, cell) else tree.end[cell]):
            if is_outside(outside, w):
                cost = node_cost(tree, u, w)
                if cost < least or (cost == least and tree.ids[w] < tree.ids[nearest]):
                    least, nearest = cost, w
    return nearest, least if nearest >= 0 else np.inf


@inner
def clearance(outside: Outside, tree: KDTree, leaf: int) -> float:
    """A lower bound on the cost from any node of a leaf to any outside node."""
    if outside.remaining[leaf]:
        return 0.0
    # Look into the other half of each cell around the leaf, starting with the smallest.
    stack, least, around = outside.stack, np.inf, leaf
    while around:
        stack[0], pending = around + (1 if around & 1 else -1), 1
        while pending:
            pending -= 1
            cell = stack[pending]
            if outside.remaining[cell] and squared_gap(tree, leaf, cell) < least:
                if tree.left[cell]:
                    left = tree.left[cell]
                    nearer = squared_gap(tree, leaf, left + 1) < squared_gap(tree, leaf, left)
                    stack[pending], stack[pending + 1] = left + 1 - nearer, left + nearer
                    pending += 2
                else:
                    least = squared_gap(tree, leaf, cell)
        around = tree.above[around]
    return cost_at(least, tree.loss)
