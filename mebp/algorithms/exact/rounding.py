"""Turn a fractional broadcast into a good tree."""

import numpy as np

from mebp.algorithms.bip import bip
from mebp.algorithms.bus import bus
from mebp.algorithms.exact.cuts import NOISE
from mebp.algorithms.exact.levels import Levels
from mebp.arrays import Floats, Ints
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution


def round_to_tree(network: Instance, costs: Floats, levels: Levels, shares: Floats) -> Solution:
    """Run BIP with each link's paid share taken off, then try out each level that is in use."""
    paid = np.zeros_like(costs)
    reaches = costs[levels.node] <= levels.power[:, None]
    np.add.at(paid, levels.node, reaches * shares[:, None])
    # Links paid in full must be exactly free, so that whole shares yield their own tree.
    discounted = costs * (1 - paid).round(5).clip(0, 1)
    tree = bus(network, bip(Instance.from_costs(discounted, network.source)).parent)

    for level in np.flatnonzero(shares > NOISE):
        node = levels.node[level]
        if levels.power[level] > tree.power[node]:
            trial = bus(network, _adopt(tree.parent, node, np.flatnonzero(reaches[level])))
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
