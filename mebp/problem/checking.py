"""Is this a broadcast tree, and are these its powers? Shares no logic with the algorithms."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mebp.arrays import Floats, Ints, read_only
from mebp.compiling.jit import kernel
from mebp.errors import InvalidTreeError
from mebp.problem.instance import Instance

TOLERANCE = 1e-9
TINY = 1e-310  # floats below this have too few digits for a relative tolerance

FINE, ROOT, STRAY, NO_LINK, CYCLE, POWER, ROSE, TOTAL = range(8)
_FAULTS = {
    ROOT: "The source, node {node}, must have the parent -1, not {parent}.",
    STRAY: "Node {node} has the parent {parent}, which is not a node. Only the source has -1.",
    NO_LINK: "Node {node} has the parent {parent}, which has no link to it.",
    CYCLE: "Node {node} is on a cycle, so the source does not reach it.",
    POWER: "The power of node {node} is not the cost to its dearest child.",
    ROSE: "The power of node {node} is above its power in the starting tree.",
    TOTAL: "The total power is not the sum of the nodes' powers.",
}


def as_tree(instance: Instance, parent: ArrayLike) -> Ints:
    """A read-only copy of `parent`, if it is a tree that spans the instance from its source."""
    expected = f"A tree is an array of {instance.nodes} integers, one parent for each node"
    try:
        array = np.asarray(parent)
    except (TypeError, ValueError):
        raise InvalidTreeError(f"{expected}, not an uneven {type(parent).__name__}.") from None
    if array.ndim == 0:
        raise InvalidTreeError(f"{expected}, not {type(parent).__name__}.")
    if array.shape != (instance.nodes,) or array.dtype.kind != "i":
        raise InvalidTreeError(f"{expected}, not {array.dtype.name} of shape {array.shape}.")
    tree = read_only(array.astype(np.int64))
    raise_on(*_tree_fault(instance.link_costs.matrix, instance.source, tree), tree)
    return tree


def raise_on(fault: int, node: int, parent: Ints) -> None:
    if fault != FINE:
        raise InvalidTreeError(_FAULTS[fault].format(node=node, parent=parent[node]))


@kernel
def _tree_fault(matrix: Floats, source: int, parent: Ints) -> tuple[int, int]:
    n = len(parent)
    if parent[source] != -1:
        return ROOT, source
    children = np.zeros(n, np.int32)
    for w in range(n):
        if w != source:
            if not 0 <= parent[w] < n:
                return STRAY, w
            if len(matrix) and matrix[parent[w], w] == np.inf:
                return NO_LINK, w
            children[parent[w]] += 1
    # Pluck leaves until none is left. What remains is on a cycle.
    leaves, found = np.empty(n + 1, np.int32), 0
    for w in range(n):
        leaves[found] = w
        found += children[w] == 0
    plucked = 0
    while plucked < found:
        u = parent[leaves[plucked]]
        plucked += 1
        if u >= 0:
            children[u] -= 1
            leaves[found] = u
            found += children[u] == 0
    for w in range(n):
        if children[w]:
            return CYCLE, w
    return FINE, 0


@kernel
def solution_fault(
    points: Floats,
    matrix: Floats,
    alpha: float,
    source: int,
    parent: Ints,
    claimed: Floats,
    claimed_total: float,
    ceiling: Floats,
) -> tuple[int, int]:
    fault, node = _tree_fault(matrix, source, parent)
    if fault != FINE:
        return fault, node
    farthest = np.zeros(len(parent))  # a cost for a matrix, a squared distance for points
    for w, u in enumerate(parent):
        if u >= 0:
            length = matrix[u, w] if len(matrix) else 0.0
            for axis in range(0 if len(matrix) else points.shape[1]):
                length += (points[u, axis] - points[w, axis]) ** 2
            farthest[u] = max(farthest[u], length)
    total = 0.0
    for u, length in enumerate(farthest):
        power = length if len(matrix) or alpha == 2 else math.pow(length, alpha / 2)
        if not abs(claimed[u] - power) <= TOLERANCE * power + TINY:
            return POWER, u
        if claimed[u] > ceiling[u]:
            return ROSE, u
        total += power
    return (FINE if abs(claimed_total - total) <= TOLERANCE * total + TINY else TOTAL), 0
