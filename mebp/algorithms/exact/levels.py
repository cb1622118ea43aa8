"""The powers worth trying at each node."""

import time
from dataclasses import dataclass

import numpy as np

from mebp.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Levels:
    """Level `i` has `node[i]` transmit at `power[i]`, and a tree picks one level a node.

    Levels are sorted by node, then by power. Every node has at least one.
    """

    node: Ints
    power: Floats

    def where(self, keep: Flags) -> "Levels":
        return Levels(self.node[keep], self.power[keep])

    def least(self, values: Floats) -> Floats:
        """For each node, the least of the values that its levels have."""
        first_levels = np.flatnonzero(np.diff(self.node, prepend=-1))
        return np.minimum.reduceat(values, first_levels)


def useful_levels(costs: Floats, source: int, budget: float, deadline: float) -> Levels:
    """Every level that an optimal tree may use, given that one within `budget` exists."""
    costs = np.where(costs <= budget, costs, np.inf)
    powers = []
    for node in range(len(costs)):
        # The node itself leads, at cost 0: that level is silence. Nobody needs to reach the source.
        others = [v for v in np.argsort(costs[node], kind="stable") if v not in (node, source)]
        nearest = np.array([node, *others])[: 1 + np.isfinite(costs[node, others]).sum()]
        direct = costs[node, nearest]
        useful = np.diff(direct, append=np.inf) > 0  # of tied receivers, the last stands for all
        if time.monotonic() < deadline:
            useful &= direct <= _relayed(costs[np.ix_(nearest, nearest)])
        powers.append(direct[useful])
    nodes = np.repeat(np.arange(len(costs)), [len(levels) for levels in powers])
    return Levels(nodes, np.concatenate(powers))


def _relayed(costs: Floats) -> Floats:
    """For each k, a total power at which node 0 informs nodes 1 to k, with their help if it pays.

    A level that costs more than this is in no optimum: the relays could replace it.
    """
    total: Floats = costs[0].copy()
    for informed in range(1, len(costs) - 1):
        relays, rest = slice(1, informed + 1), slice(informed + 1, None)
        one_more_hop = np.maximum.accumulate(costs[relays, rest], axis=1).min(axis=0)
        total[rest] = np.minimum(total[rest], total[informed] + one_more_hop)
    return total
