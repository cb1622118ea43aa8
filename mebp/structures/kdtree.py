"""A k-d tree that renumbers the nodes in spatial order, so that neighbours are close in memory.

Cells split at the middle of their bounding box, which adapts to clusters and outliers alike.
Nodes on one spot cannot be split: a leaf that is too large for that reason is *coincident*.
"""

from typing import Any, NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints, Nodes
from mebp.compiling.jit import allocating, inner, kernel
from mebp.structures.costs import PathLoss, cost_at

LEAF_SIZE = 24


class KDTree(NamedTuple):
    xyz: Floats  # (n, 3), in spatial order; z is 0 for planar points
    ids: Nodes  # the caller's number for each node; ascending within a leaf
    leaf: Nodes  # the leaf that holds each node
    box: Floats  # (cells, 2, 3): the lowest and the highest corner
    begin: Nodes  # a cell holds the nodes from begin to end - 1
    end: Nodes
    left: Nodes  # a cell's first half, and left + 1 its second; 0 for a leaf
    above: Nodes  # the cell that this is a half of; the root, cell 0, is its own
    loss: PathLoss


def build_tree(points: Floats, loss: PathLoss) -> KDTree:
    return KDTree._make((*_build_tree(points), loss))


@kernel
def _build_tree(points: Floats) -> tuple[Any, ...]:
    n, most = len(points), 2 * len(points)
    xyz, ids, leaf = np.zeros((n, 3)), np.empty(n, np.int32), np.empty(n, np.int32)
    for u in range(n):
        ids[u] = u
        for axis in range(points.shape[1]):
            xyz[u, axis] = points[u, axis]
    box = np.empty((most, 2, 3))
    begin, end = np.empty(most, np.int32), np.empty(most, np.int32)
    left, above = np.empty(most, np.int32), np.empty(most, np.int32)
    spare_xyz, spare_ids = np.empty((n, 3)), np.empty(n, np.int32)

    begin[0], end[0], above[0] = 0, n, 0
    cell, cells = 0, 1
    while cell < cells:
        first, last = begin[cell], end[cell]
        axis = _fit_box(box, cell, xyz, first, last)
        low, high = box[cell, 0, axis], box[cell, 1, axis]
        if last - first <= LEAF_SIZE or low == high:
            left[cell] = 0
            for u in range(first, last):
                leaf[u] = cell
        else:
            middle = low / 2 + high / 2
            if not low <= middle < high:  # low and high are adjacent floats
                middle = low
            split = _partition(xyz, ids, first, last, axis, middle, spare_xyz, spare_ids)
            left[cell] = cells
            begin[cells], end[cells], above[cells] = first, split, cell
            begin[cells + 1], end[cells + 1], above[cells + 1] = split, last, cell
            cells += 2
        cell += 1
    return xyz, ids, leaf, box, begin[:cells], end[:cells], left[:cells], above


@inner
def _fit_box(box: Floats, cell: int, xyz: Floats, first: int, last: int) -> int:
    """Set the cell's bounding box, and return its longest axis."""
    x0 = y0 = z0 = np.inf
    x1 = y1 = z1 = -np.inf
    for u in range(first, last):
        x, y, z = xyz[u, 0], xyz[u, 1], xyz[u, 2]
        x0, y0, z0 = min(x0, x), min(y0, y), min(z0, z)
        x1, y1, z1 = max(x1, x), max(y1, y), max(z1, z)
    box[cell, 0, 0], box[cell, 0, 1], box[cell, 0, 2] = x0, y0, z0
    box[cell, 1, 0], box[cell, 1, 1], box[cell, 1, 2] = x1, y1, z1
    if x1 - x0 >= max(y1 - y0, z1 - z0):
        return 0
    return 1 if y1 - y0 >= z1 - z0 else 2


@inner
def _partition(
    xyz: Floats,
    ids: Nodes,
    first: int,
    last: int,
    axis: int,
    middle: float,
    spare_xyz: Floats,
    spare_ids: Nodes,
) -> int:
    """Move the nodes past `middle` to the back, keeping their order. Return where they begin."""
    split, spare = int(first), 0
    for u in range(first, last):
        # Writing to both sides costs less than a branch that is wrong half the time.
        x, y, z, node, stays = xyz[u, 0], xyz[u, 1], xyz[u, 2], ids[u], xyz[u, axis] <= middle
        xyz[split, 0], xyz[split, 1], xyz[split, 2], ids[split] = x, y, z, node
        spare_xyz[spare, 0], spare_xyz[spare, 1], spare_xyz[spare, 2] = x, y, z
        spare_ids[spare] = node
        split += stays
        spare += not stays
    for i in range(spare):
        ids[split + i] = spare_ids[i]
        for coordinate in range(3):
            xyz[split + i, coordinate] = spare_xyz[i, coordinate]
    return split


@inner
def is_coincident(tree: KDTree, leaf: int) -> bool:
    return bool(tree.end[leaf] - tree.begin[leaf] > LEAF_SIZE)


@inner
def node_cost(tree: KDTree, u: int, w: int) -> float:
    dx = tree.xyz[u, 0] - tree.xyz[w, 0]
    dy = tree.xyz[u, 1] - tree.xyz[w, 1]
    dz = tree.xyz[u, 2] - tree.xyz[w, 2]
    return cost_at(dx * dx + dy * dy + dz * dz, tree.loss)


@inner
def cell_cost(tree: KDTree, u: int, cell: int) -> float:
    """A lower bound on the cost from `u` to any node in the cell."""
    squared = 0.0
    for axis in range(3):
        at = tree.xyz[u, axis]
        gap = max(tree.box[cell, 0, axis] - at, at - tree.box[cell, 1, axis], 0.0)
        squared += gap * gap
    return cost_at(squared, tree.loss)


@inner
def squared_gap(tree: KDTree, a: int, b: int) -> float:
    """A lower bound on the squared distance between the nodes of two cells."""
    box, squared = tree.box, 0.0
    for axis in range(3):
        gap = max(box[a, 0, axis] - box[b, 1, axis], box[b, 0, axis] - box[a, 1, axis], 0.0)
        squared += gap * gap
    return squared


@inner
def list_in_range(
    tree: KDTree, u: int, power: float, stack: Nodes, head: Nodes, cost: Floats, used: int
) -> int:
    """Append the other nodes that `u` reaches to `head` and `cost`. Return their new length."""
    stack[0], pending = 0, 1
    while pending:
        pending -= 1
        cell = stack[pending]
        if cell_cost(tree, u, cell) > power:
            continue
        if tree.left[cell]:
            stack[pending], stack[pending + 1] = tree.left[cell] + 1, tree.left[cell]
            pending += 2
            continue
        for w in range(tree.begin[cell], tree.end[cell]):
            head[used], cost[used] = w, node_cost(tree, u, w)
            used += (cost[used] <= power) & (w != u)
    return used


@kernel
def in_range(tree: KDTree, u: int, power: float) -> tuple[Nodes, Floats]:
    head, cost = np.empty(len(tree.ids), np.int32), np.empty(len(tree.ids))
    used = list_in_range(tree, u, power, np.empty(len(tree.left), np.int32), head, cost, 0)
    return head[:used], cost[:used]


@allocating
def by_id(ids: Nodes, parent: Nodes, power: Floats) -> tuple[Ints, Floats]:
    """A tree in spatial order, put back into the caller's numbering."""
    parent_by_id, power_by_id = np.empty(len(parent), np.int64), np.empty(len(parent))
    for w, u in enumerate(parent):
        parent_by_id[ids[w]] = ids[u] if u >= 0 else -1
        power_by_id[ids[w]] = power[w]
    return parent_by_id, power_by_id
