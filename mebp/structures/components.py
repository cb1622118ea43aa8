"""The parts into which a network falls when some links are missing."""

import numpy as np

from mebp.arrays import Floats, Nodes
from mebp.compiling.jit import kernel
from mebp.structures.costs import Costs
from mebp.structures.kdtree import KDTree, build_tree, cell_cost, node_cost
from mebp.structures.outside import all_outside, cover, is_outside


def components(costs: Costs, source: int) -> Nodes:
    """The number of each node's part. Part 0 is all that the source reaches."""
    if len(costs.matrix):
        return _of_matrix(costs.matrix, source)
    return _of_points(build_tree(costs.points, costs.loss), source)


@kernel
def _of_matrix(matrix: Floats, source: int) -> Nodes:
    n, parts = len(matrix), 0
    part, found = np.full(n, -1, np.int32), np.empty(n, np.int32)
    for i in range(n):
        root = (source + i) % n
        if part[root] >= 0:
            continue
        part[root], found[0], pending = parts, root, 1
        while pending:
            pending -= 1
            u = found[pending]
            for w in range(n):
                if part[w] < 0 and matrix[u, w] < np.inf:
                    part[w], found[pending], pending = parts, w, pending + 1
        parts += 1
    return part


@kernel
def _of_points(tree: KDTree, source: int) -> Nodes:
    """Each search skips the cells that are covered, so a long range costs no more than a short."""
    n, parts, outside, place = len(tree.ids), 0, all_outside(tree), 0
    part, found, stack = np.empty(n, np.int32), np.empty(n, np.int32), outside.stack
    while tree.ids[place] != source:
        place += 1
    for i in range(n):
        root = (place + i) % n
        if not is_outside(outside, root):
            continue
        cover(outside, tree, root)
        found[0], pending = root, 1
        while pending:
            pending -= 1
            u, stack[0], cells = found[pending], 0, 1
            part[tree.ids[u]] = parts
            while cells:
                cells -= 1
                cell = stack[cells]
                if not outside.remaining[cell] or cell_cost(tree, u, cell) == np.inf:
                    continue
                if tree.left[cell]:
                    stack[cells], stack[cells + 1] = tree.left[cell], tree.left[cell] + 1
                    cells += 2
                    continue
                for w in range(tree.begin[cell], tree.end[cell]):
                    if is_outside(outside, w) and node_cost(tree, u, w) < np.inf:
                        cover(outside, tree, w)
                        found[pending], pending = w, pending + 1
        parts += 1
    return part
