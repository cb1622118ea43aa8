"""Turn a fractional tree into a good real one."""

from dataclasses import replace

import numpy as np

from mebp.algorithms import multicast
from mebp.algorithms.bus import bus
from mebp.algorithms.exact.cuts import NOISE
from mebp.algorithms.exact.levels import Levels
from mebp.algorithms.paths import mipf
from mebp.arrays import Floats, Ints
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution

improve = multicast.of_search(bus)


def round_to_tree(network: Instance, levels: Levels, shares: Floats) -> Solution:
    """Run MIPF with each link's paid share taken off, then try out each level that is in use."""
    costs = network.link_costs.matrix
    paid = np.zeros_like(costs)
    reaches = costs[levels.node] <= levels.power[:, None]
    np.add.at(paid, levels.node, reaches * shares[:, None])
    # Links paid in full must be exactly free, so that whole shares yield their own tree.
    discounted = costs * (1 - paid).round(5).clip(0, 1)
    tree = improve(network, mipf(replace(network, matrix=discounted)).parent)

    for level in np.flatnonzero(shares > NOISE):
        node = levels.node[level]
        is_inside = tree.parent[node] >= 0 or node == network.source
        if is_inside and levels.power[level] > tree.power[node]:
            trial = improve(network, _adopt(tree.parent, node, np.flatnonzero(reaches[level])))
            if trial.total_power < tree.total_power:
                tree = trial
    return tree


def _adopt(parent: Ints, node: int, receivers: Ints) -> Ints:
    """The tree in which `node` is the parent of all the receivers but itself and its ancestors."""
    adopted = parent.copy()
    adopted[receivers] = node
    while node != -1:
        adopted[node] = parent[node]
        node = parent[node]
    return adopted
