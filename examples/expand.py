"""Expand and prune: a randomised search that, unlike the sweeps, may raise a node's power."""

import numpy as np

import mebp


def improve(instance, start, rng, tries=100):
    """Let a random node transmit further, have BUS drop what that makes needless, keep any gain."""
    best = mebp.bus(instance, start)
    typical = best.total_power / instance.nodes
    for _ in range(tries):
        u = int(rng.integers(instance.nodes))
        reached = instance.neighbours(u, best.power[u] + rng.exponential(6 * typical))
        parent = best.parent.copy()
        parent[np.setdiff1d(reached, ancestors(parent, u))] = u
        tree = mebp.bus(instance, parent)
        if tree.total_power < best.total_power:
            best = tree
    return best.parent


def ancestors(parent, node):
    """These must keep their parents, or the broadcast would no longer reach `node`."""
    path = []
    while (node := parent[node]) >= 0:
        path.append(node)
    return path
