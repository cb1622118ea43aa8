"""Is this a tree to all destinations, and are these its powers? Shares no logic with algorithms."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mebp.arrays import Floats, Ints, read_only
from mebp.compiling.jit import inner, kernel
from mebp.errors import InvalidTreeError
from mebp.problem.instance import Instance
from mebp.structures.costs import Costs

TOLERANCE = 1e-9
TINY = 1e-310  # floats below this have too few digits for a relative tolerance

FINE, ROOT, STRAY, CUT_OFF, NO_LINK, CYCLE, UNPRUNED, POWER, ROSE, TOTAL = range(10)
_FAULTS = {
    ROOT: "The source, node {node}, must have the parent -1, not {parent}.",
    STRAY: "Node {node} has the parent {parent}, which is not a node.",
    CUT_OFF: "Node {node} has the parent -1, but it must be reached from the source.",
    NO_LINK: "Node {node} has the parent {parent}, which has no link to it.",
    CYCLE: "Node {node} is on a cycle, so the source does not reach it.",
    UNPRUNED: "Node {node} has a parent, but is on no destination's path.",
    POWER: "The power of node {node} is not the cost to its dearest child.",
    ROSE: "The power of node {node} is above its power in the starting tree.",
    TOTAL: "The total power is not the sum of the nodes' powers.",
}

Shape = tuple[int, float, int]  # a tree's transmitters, greatest power and depth


def as_tree(instance: Instance, parent: ArrayLike) -> Ints:
    """A pruned, read-only copy of `parent`, if it leads from every destination to the source."""
    try:
        array = np.asarray(parent)
    except (TypeError, ValueError):
        raise _no_array(instance, f"an uneven {type(parent).__name__}") from None
    if array.ndim == 0:
        raise _no_array(instance, type(parent).__name__)
    if array.shape != (instance.nodes,) or array.dtype.kind != "i":
        raise _no_array(instance, f"{array.dtype.name} of shape {array.shape}")
    tree = read_only(array.astype(np.int64))
    if instance.group is not None:
        tree = _pruned(instance, tree)
    fault, node, _, _ = _tree_fault(
        instance.link_costs, instance.source, tree, not instance.is_multicast
    )
    _raise_on(fault, node, tree)
    return tree


def checked_shape(
    instance: Instance, parent: Ints, power: Floats, total_power: float, ceiling: Floats
) -> Shape:
    """Raise unless this is a pruned tree with these powers, none of them above its `ceiling`."""
    if not len(parent) == len(power) == len(ceiling) == instance.nodes:
        raise InvalidTreeError(f"The tree does not have {instance.nodes} nodes.")
    spans = instance.group is None
    if not spans and (needless := _pruned(instance, parent) != parent).any():
        _raise_on(UNPRUNED, int(needless.argmax()), parent)
    fault, node, shape = _solution_fault(
        instance.link_costs, instance.source, parent, spans, power, total_power, ceiling
    )
    _raise_on(fault, node, parent)
    return shape


def shape_of(parent: Ints, power: Floats) -> Shape:
    """That of a tree which is not checked."""
    _, transmitters, depth = _pluck(parent)
    return transmitters, float(power.max()), depth


def _no_array(instance: Instance, given: str) -> InvalidTreeError:
    return InvalidTreeError(
        f"A tree is an array of {instance.nodes} integers, one parent for each node, not {given}."
    )


def _raise_on(fault: int, node: int, parent: Ints) -> None:
    if fault != FINE:
        raise InvalidTreeError(_FAULTS[fault].format(node=node, parent=parent[node]))


def _pruned(instance: Instance, parent: Ints) -> Ints:
    fault, node, tree = _keep_paths(instance.source, instance.destinations, parent)
    _raise_on(fault, node, parent)
    return read_only(tree)


@kernel
def _keep_paths(source: int, destinations: Ints, parent: Ints) -> tuple[int, int, Ints]:
    """Follow each destination's parents to a node that is kept already. A cycle is kept too."""
    tree = np.empty(len(parent), np.int64)
    for w in range(len(parent)):
        tree[w] = -1
    tree[source] = parent[source]
    for destination in destinations:
        w = destination
        while w != source and tree[w] < 0:
            if not 0 <= parent[w] < len(parent):
                return CUT_OFF if parent[w] == -1 else STRAY, w, tree
            tree[w], w = parent[w], parent[w]
    return FINE, 0, tree


@inner
def _length(costs: Costs, u: int, w: int) -> float:
    """A cost for a matrix, a squared distance for points, and infinite if there is no link."""
    if len(costs.matrix):
        return float(costs.matrix[u, w])
    squared = 0.0
    for axis in range(costs.points.shape[1]):
        gap = costs.points[u, axis] - costs.points[w, axis]
        squared += gap * gap
    return squared if squared <= costs.loss.squared_range else np.inf


@kernel
def _tree_fault(costs: Costs, source: int, parent: Ints, spans: bool) -> tuple[int, int, int, int]:
    """The fault and its node, then the transmitters and the depth."""
    if parent[source] != -1:
        return ROOT, source, 0, 0
    may_lack_links = len(costs.matrix) > 0 or costs.loss.squared_range < np.inf
    for w, u in enumerate(parent):
        if not 0 <= u < len(parent):
            if u != -1 or (spans and w != source):
                return CUT_OFF if u == -1 else STRAY, w, 0, 0
        elif may_lack_links and _length(costs, u, w) == np.inf:
            return NO_LINK, w, 0, 0
    left, transmitters, depth = _pluck(parent)
    return FINE if left < 0 else CYCLE, left, transmitters, depth


@kernel
def _pluck(parent: Ints) -> tuple[int, int, int]:
    """Pluck the leaves, a layer at a time, until none is left. What remains is on a cycle.

    Return such a node or -1, then the transmitters and the depth.
    """
    n = len(parent)
    children, leaves, found = np.zeros(n, np.int32), np.empty(n + 1, np.int32), 0
    for u in parent:
        if 0 <= u < n:
            children[u] += 1
    for w in range(n):
        leaves[found] = w
        found += children[w] == 0
    transmitters, depth, plucked, end_of_layer = n - found, 0, 0, found
    while plucked < found:
        if plucked == end_of_layer:
            depth, end_of_layer = depth + 1, found
        u = parent[leaves[plucked]]
        plucked += 1
        if 0 <= u < n:
            children[u] -= 1
            leaves[found] = u
            found += children[u] == 0
    for w in range(n if found < n else 0):
        if children[w]:
            return w, 0, 0
    return -1, transmitters, depth


@kernel
def _solution_fault(
    costs: Costs,
    source: int,
    parent: Ints,
    spans: bool,
    claimed: Floats,
    claimed_total: float,
    ceiling: Floats,
) -> tuple[int, int, Shape]:
    fault, node, transmitters, depth = _tree_fault(costs, source, parent, spans)
    if fault != FINE:
        return fault, node, (0, 0.0, 0)
    farthest, fixed = np.zeros(len(parent)), np.zeros(len(parent))
    for w, u in enumerate(parent):
        if u >= 0:
            farthest[u], fixed[u] = max(farthest[u], _length(costs, u, w)), costs.loss.fixed_cost
    total, greatest, alpha = 0.0, 0.0, costs.loss.alpha
    for u, length in enumerate(farthest):
        power = length if len(costs.matrix) or alpha == 2 else math.pow(length, alpha / 2)
        power += fixed[u]
        if not abs(claimed[u] - power) <= TOLERANCE * power + TINY:
            return POWER, u, (0, 0.0, 0)
        if claimed[u] > ceiling[u]:
            return ROSE, u, (0, 0.0, 0)
        total, greatest = total + power, max(greatest, claimed[u])
    fault = FINE if abs(claimed_total - total) <= TOLERANCE * total + TINY else TOTAL
    return fault, 0, (transmitters, greatest, depth)
