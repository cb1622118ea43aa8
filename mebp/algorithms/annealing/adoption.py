"""A move on the whole tree, for costs that follow no geometry.

There a node's neighbours are not each other's, so a window holds few of the links that matter.
"""

import numpy as np

from mebp.algorithms.annealing.network import Topology, typical_cost
from mebp.arrays import Floats
from mebp.compiling.jit import kernel
from mebp.structures.costs import link_cost
from mebp.structures.linked_tree import LinkedTree, move, prune_from
from mebp.structures.random_bits import Random, below, exponential


@kernel
def adopt_at_random(
    network: Topology, tree: LinkedTree, random: Random, roots: Floats, tries: int, heat: float
) -> None:
    """A node adopts its neighbours, the cheapest first, and keeps them by Metropolis's rule."""
    n, neighbours = network.near.shape
    old_parent, old_cost = np.empty(neighbours, np.int64), np.empty(neighbours)
    ancestor_of = np.full(n, -1, np.int32)  # the last try in which each node was an ancestor
    for attempt in range(tries):
        u = x = below(random, n)
        if tree.parent[u] < 0 and u != network.source:
            continue
        while x >= 0:
            ancestor_of[x], x = attempt, tree.parent[x]
        temperature = heat * typical_cost(roots, network.near[u])
        change, least, kept = 0.0, temperature * exponential(random), 0
        taken = 1 + below(random, neighbours)
        for i in range(taken):
            w = network.near[u, i]
            v = old_parent[i] = tree.parent[w]
            old_cost[i] = tree.cost[w]
            if ancestor_of[w] != attempt and v != u and v >= 0:
                change -= tree.power[u] + tree.power[v]
                move(tree, w, u, link_cost(network.costs, u, w))
                change += tree.power[u] + tree.power[v]
                if change <= least:
                    least, kept = change, i + 1
        for i in range(taken - 1, kept - 1, -1):
            move(tree, network.near[u, i], old_parent[i], old_cost[i])
        for v in old_parent[:kept]:
            prune_from(tree, network.wanted, v)
