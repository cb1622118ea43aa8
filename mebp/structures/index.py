"""The spatial index: a k-d tree, and for each node a short list of all that lie close to it.

Nearly every question that the algorithms ask is about a node's first few neighbours. Listing
those for a whole leaf at a time costs far less than asking the tree node by node. The lists
only save time: a question that goes past a list's *horizon* is put to the tree.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mebp.arrays import Floats, Nodes
from mebp.compiling.jit import inner, kernel
from mebp.structures.costs import PathLoss, cost_at
from mebp.structures.kdtree import LEAF_SIZE, KDTree, build_tree, is_coincident, squared_gap

AIM = 19.0  # neighbours a node, if the density is even around its leaf
MOST = 40  # neighbours a node, averaged over a leaf
CANDIDATES = 512  # nodes in and around one leaf


class Index(NamedTuple):
    tree: KDTree
    place: Nodes  # each node's number in spatial order: the inverse of tree.ids
    first: Nodes  # u's list is near[first[u]:first[u + 1]], in no order
    near: Nodes
    cost: Floats
    horizon: Floats  # every node that costs u less than this is in its list


def build_index(points: Floats, loss: PathLoss) -> Index:
    """The lists are NumPy's arrays, as it asks for huge pages and numba does not."""
    room = MOST * len(points) + CANDIDATES * LEAF_SIZE  # pages that stay unused cost no memory
    tree, near, cost = build_tree(points, loss), np.empty(room, np.int32), np.empty(room)
    return Index(tree, *_list_neighbours(tree, near, cost))


@kernel
def _list_neighbours(tree: KDTree, near: Nodes, cost: Floats) -> tuple[Any, ...]:
    n = len(tree.ids)
    first = np.zeros(n + 1, np.int32)
    index = Index(tree, np.empty(n, np.int32), first, near, cost, np.zeros(n))
    stack = np.empty(len(tree.left), np.int32)
    around, around_xyz = np.empty(CANDIDATES, np.int32), np.empty((4, CANDIDATES))
    for u in range(n):
        index.place[tree.ids[u]] = u
        if u == tree.begin[tree.leaf[u]]:
            _list_leaf(index, tree.leaf[u], stack, around, around_xyz)
    if tree.loss[:] != (2.0, 0.0, np.inf):
        for i in range(first[n]):
            cost[i] = cost_at(cost[i], tree.loss)
    return index[1:]


@inner
def _list_leaf(index: Index, leaf: int, stack: Nodes, around: Nodes, xyz: Floats) -> None:
    """Fill the lists of a leaf's nodes with squared distances, shrinking the radius to fit."""
    tree = index.tree
    begin, end = tree.begin[leaf], tree.end[leaf]
    squared_radius = _radius(tree, leaf) ** 2
    for _ in range(0 if is_coincident(tree, leaf) else 4):
        count = _gather(tree, leaf, squared_radius, stack, around, xyz)
        if count >= 0:
            for u in range(begin, end):
                _list_node(index, u, squared_radius, around, xyz, count)
            if index.first[end] - index.first[begin] <= MOST * (end - begin):
                return
        squared_radius /= 3
    for u in range(begin, end):
        index.first[u + 1], index.horizon[u] = index.first[begin], 0.0


@inner
def _radius(tree: KDTree, cell: int) -> float:
    """The radius that holds AIM nodes, whether the cell's nodes fill a line, plane or volume."""
    if tree.end[cell] - tree.begin[cell] < LEAF_SIZE // 3:
        cell = tree.above[cell]
    x = tree.box[cell, 1, 0] - tree.box[cell, 0, 0]
    y = tree.box[cell, 1, 1] - tree.box[cell, 0, 1]
    z = tree.box[cell, 1, 2] - tree.box[cell, 0, 2]
    share = AIM / (tree.end[cell] - tree.begin[cell])
    on_line = share * max(x, y, z) / 2
    on_plane = math.sqrt(share * max(x * y, x * z, y * z) / math.pi)
    in_volume = math.pow(share * x * y * z * 3 / (4 * math.pi), 1 / 3) if z else 0.0
    return float(max(on_line, on_plane, in_volume))


@inner
def _gather(
    tree: KDTree, leaf: int, squared_radius: float, stack: Nodes, around: Nodes, xyz: Floats
) -> int:
    """Collect the nodes within the radius of a leaf's box. Return how many, or -1 if too many."""
    x0, y0, z0 = tree.box[leaf, 0, 0], tree.box[leaf, 0, 1], tree.box[leaf, 0, 2]
    x1, y1, z1 = tree.box[leaf, 1, 0], tree.box[leaf, 1, 1], tree.box[leaf, 1, 2]
    stack[0], pending, count = 0, 1, 0
    while pending:
        pending -= 1
        cell = stack[pending]
        if squared_gap(tree, cell, leaf) >= squared_radius:
            continue
        if tree.left[cell]:
            stack[pending], stack[pending + 1] = tree.left[cell] + 1, tree.left[cell]
            pending += 2
            continue
        if count + tree.end[cell] - tree.begin[cell] > CANDIDATES:
            return -1
        for w in range(tree.begin[cell], tree.end[cell]):
            x, y, z = tree.xyz[w, 0], tree.xyz[w, 1], tree.xyz[w, 2]
            dx, dy = max(x - x1, x0 - x, 0.0), max(y - y1, y0 - y, 0.0)
            dz = max(z - z1, z0 - z, 0.0)
            around[count], xyz[0, count], xyz[1, count], xyz[2, count] = w, x, y, z
            count += dx * dx + dy * dy + dz * dz < squared_radius
    return count


@inner
def _list_node(
    index: Index, u: int, squared_radius: float, around: Nodes, xyz: Floats, count: int
) -> None:
    x, y, z = index.tree.xyz[u, 0], index.tree.xyz[u, 1], index.tree.xyz[u, 2]
    squared = xyz[3]
    for i in range(count):  # a loop of its own, so that it runs on vector instructions
        dx, dy, dz = x - xyz[0, i], y - xyz[1, i], z - xyz[2, i]
        squared[i] = dx * dx + dy * dy + dz * dz if around[i] != u else np.inf
    used = int(index.first[u])
    for i in range(count):
        index.near[used], index.cost[used] = around[i], squared[i]
        used += squared[i] < squared_radius
    index.first[u + 1], index.horizon[u] = used, cost_at(squared_radius, index.tree.loss)
