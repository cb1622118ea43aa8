"""Expand and prune: a randomised search that, unlike the sweeps, may raise a node's power."""

import numpy as np

import mebp


def improve(instance, start, rng, tries=100):
    """Let a random node transmit further, have BUS drop what that makes needless, keep any gain."""
    best = mebp.bus(instance, start)
    # A typical link's cost, less the fixed cost that each transmitter pays anyway
    fixed = instance.radio.fixed_cost
    typical = max(best.total_power - fixed * best.transmitters, 0) / len(members(instance, best))
    for _ in range(tries):
        u = int(rng.choice(members(instance, best)))
        reached = instance.neighbours(u, max(best.power[u], fixed) + rng.exponential(6 * typical))
        parent = best.parent.copy()
        parent[np.setdiff1d(reached, ancestors(parent, u))] = u
        tree = mebp.bus(instance, parent)
        if tree.total_power < best.total_power:
            best = tree
    return best.parent


def members(instance, tree):
    """Only these have the message to pass on. A multicast tree leaves some nodes out."""
    return np.union1d(np.flatnonzero(tree.parent >= 0), [instance.source])


def ancestors(parent, node):
    """These must keep their parents, or the message would no longer reach `node`."""
    path = []
    while (node := parent[node]) >= 0:
        path.append(node)
    return path
