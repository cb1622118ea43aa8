"""Groups of nodes that lie together: the leaves of a k-d tree, or each node alone."""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints
from mebp.compiling.jit import inner
from mebp.structures.costs import Costs, cost_at, link_cost
from mebp.structures.kdtree import KDTree


class Blocks(NamedTuple):
    nodes: Ints
    first: Ints  # block b holds nodes[first[b]:first[b + 1]]
    box: Floats  # (blocks, 2, 3): the lowest and the highest corner


def leaves_of(tree: KDTree) -> Blocks:
    first = np.flatnonzero(np.diff(tree.leaf, prepend=-1))
    boxes = tree.box[tree.leaf[first]]
    return Blocks(tree.ids.astype(np.int64), np.append(first, len(tree.ids)), boxes)


def each_alone(nodes: Ints) -> Blocks:
    """Such blocks need no boxes."""
    return Blocks(nodes, np.arange(len(nodes) + 1), np.empty((len(nodes), 2, 3)))


@inner
def least_cost(costs: Costs, blocks: Blocks, block: int, w: int) -> float:
    """A lower bound on the cost from any node of the block to `w`."""
    if blocks.first[block + 1] - blocks.first[block] == 1:
        return link_cost(costs, blocks.nodes[blocks.first[block]], w)
    squared = 0.0
    for axis in range(costs.points.shape[1]):
        at = costs.points[w, axis]
        gap = max(blocks.box[block, 0, axis] - at, at - blocks.box[block, 1, axis], 0.0)
        squared += gap * gap
    return cost_at(squared, costs.loss)
