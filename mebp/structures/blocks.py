"""Groups of nodes that lie together: the leaves of a k-d tree, or for a matrix each node alone."""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints
from mebp.compiling.jit import inner
from mebp.structures.costs import Costs, cost_at
from mebp.structures.kdtree import KDTree


class Blocks(NamedTuple):
    nodes: Ints
    first: Ints  # block b holds nodes[first[b]:first[b + 1]]
    box: Floats  # (blocks, 2, 3): the lowest and the highest corner


def blocks_of(tree: KDTree | None, n: int) -> Blocks:
    if tree is None:
        return Blocks(np.arange(n), np.arange(n + 1), np.empty((n, 2, 3)))
    first = np.flatnonzero(np.diff(tree.leaf, prepend=-1))
    return Blocks(tree.ids.astype(np.int64), np.append(first, n), tree.box[tree.leaf[first]])


@inner
def least_cost(costs: Costs, blocks: Blocks, block: int, w: int) -> float:
    """A lower bound on the cost from any node of the block to `w`."""
    if len(costs.matrix):
        return float(costs.matrix[block, w])
    squared = 0.0
    for axis in range(costs.points.shape[1]):
        at = costs.points[w, axis]
        gap = max(blocks.box[block, 0, axis] - at, at - blocks.box[block, 1, axis], 0.0)
        squared += gap * gap
    return cost_at(squared, costs.alpha)
