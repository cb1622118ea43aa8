"""Find the sets of nodes that a fractional tree fails to enter, by maximum flow."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mebp.algorithms.exact.levels import Levels
from mebp.arrays import Floats
from mebp.problem.instance import Instance

Cut = tuple[int, ...]
"""Nodes with a destination and without the source. In any tree, an outside node reaches one."""

Residual = list[dict[int, float]]
"""`residual[head][tail]` is an arc's spare capacity. Arcs that have none are left out."""

NOISE = 1e-6
"""Shares and shortfalls below this are the LP solver's rounding."""


def violated_cuts(network: Instance, levels: Levels, shares: Floats) -> Iterator[Cut]:
    """Cuts entered by levels whose shares sum to less than 1: at least one, if any exists."""
    costs, source, targets = network.link_costs.matrix, network.source, network.destinations
    residual = _flow_network(costs, levels, shares)
    # As in Hao and Orlin's minimum cut, each target joins the sources once it is dealt with.
    # The flow so far stays valid, paths stay short, and no cut is found twice.
    sources = {source}
    for target in targets[np.argsort(costs[source, targets], kind="stable")].tolist():
        missing = 1.0
        while missing > NOISE and target not in sources:
            path, seen = _search_back(residual, target, sources)
            if not path:
                yield tuple(sorted(vertex for vertex in seen if vertex < len(costs)))
                break
            missing -= _augment(residual, path)
        sources.add(target)


def _flow_network(costs: Floats, levels: Levels, shares: Floats) -> Residual:
    """A vertex for each node, then one for each level in use, which carries its share at most."""
    residual: Residual = [{} for _ in costs]
    used = shares > NOISE
    in_use = levels.where(used)
    reaches = costs[in_use.node] <= in_use.power[:, None]
    reaches[np.arange(len(reaches)), in_use.node] = False
    for level, receiver in np.argwhere(reaches).tolist():
        residual[receiver][len(costs) + level] = math.inf
    for node, share in zip(in_use.node.tolist(), shares[used].tolist(), strict=True):
        residual.append({node: share})
    return residual


def _search_back(residual: Residual, target: int, sources: set[int]) -> tuple[list[int], list[int]]:
    """A shortest path from a source to the target (empty if there is none), and all it saw."""
    successor = {target: target}
    seen = [target]
    for head in seen:
        for tail in residual[head]:
            if tail in successor:
                continue
            successor[tail] = head
            if tail in sources:
                path = [tail]
                while path[-1] != target:
                    path.append(successor[path[-1]])
                return path, seen
            seen.append(tail)
    return [], seen


def _augment(residual: Residual, path: list[int]) -> float:
    """Send all that fits along the path, and return how much that is."""
    flow = min(residual[head][tail] for tail, head in pairwise(path))
    for tail, head in pairwise(path):
        residual[tail][head] = residual[tail].get(head, 0.0) + flow
        residual[head][tail] -= flow
        if residual[head][tail] < NOISE**2:
            del residual[head][tail]
    return flow
