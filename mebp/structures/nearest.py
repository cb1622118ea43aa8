"""Each node's few cheapest receivers, the cheapest first. A short list ends in the node itself."""

import numpy as np

from mebp.arrays import Floats, Nodes
from mebp.compiling.jit import inner, kernel
from mebp.structures.kdtree import LEAF_SIZE, KDTree, cell_cost, node_cost


@kernel
def list_nearest_points(tree: KDTree, near: Nodes, first: int, last: int) -> None:
    """Fill the rows of `near` from `first` to `last - 1`, in the tree's numbering."""
    cost, stack = np.empty(near.shape[1]), np.empty(len(tree.left), np.int32)
    for u in range(first, last):
        _empty_list(near, cost, u)
        # Its own leaf first, and then the other half of each cell around that.
        around, stack[0], pending = tree.leaf[u], tree.leaf[u], 1
        while pending or around:
            if pending:
                pending -= 1
                cell = stack[pending]
            else:
                cell, around = around + (1 if around & 1 else -1), tree.above[around]
            if cell_cost(tree, u, cell) >= cost[len(cost) - 1]:
                continue
            if tree.left[cell]:
                left = tree.left[cell]
                nearer = cell_cost(tree, u, left + 1) < cell_cost(tree, u, left)
                stack[pending], stack[pending + 1] = left + 1 - nearer, left + nearer
                pending += 2
            else:  # A larger leaf is one spot, and any of its nodes will do.
                for w in range(tree.begin[cell], min(tree.end[cell], tree.begin[cell] + LEAF_SIZE)):
                    _insert(near, cost, u, w, node_cost(tree, u, w))


@kernel
def list_nearest_in_rows(matrix: Floats, near: Nodes, first: int, last: int) -> None:
    """Fill the rows of `near` from `first` to `last - 1`."""
    cost = np.empty(near.shape[1])
    for u in range(first, last):
        _empty_list(near, cost, u)
        for w in range(len(matrix)):
            _insert(near, cost, u, w, matrix[u, w])


@inner
def _empty_list(near: Nodes, cost: Floats, u: int) -> None:
    for i in range(len(cost)):
        near[u, i], cost[i] = u, np.inf


@inner
def _insert(near: Nodes, cost: Floats, u: int, w: int, price: float) -> None:
    i = len(cost) - 1
    if price < cost[i] and w != u:
        while i and cost[i - 1] > price:
            near[u, i], cost[i], i = near[u, i - 1], cost[i - 1], i - 1
        near[u, i], cost[i] = w, price
