"""Anneal a tree of wide discs, as a fixed cost or a few levels bring about.

A window then holds too few transmitters to move any. So here a move disturbs the whole tree and
runs `less`, as in `ilo`, but Metropolis's rule decides whether to go on from the result.
"""

import numpy as np

from mebp.algorithms.anytime import AnytimeRun
from mebp.algorithms.ilo import MOST_EDGES, change_edge
from mebp.algorithms.less import Descent
from mebp.algorithms.multicast import widened
from mebp.algorithms.start import narrowed
from mebp.arrays import Floats, Ints
from mebp.compiling.jit import kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.costs import Costs
from mebp.structures.parents import adopt_within
from mebp.structures.random_bits import Random, below, fraction

HEAT = 0.2  # the most that a move may add at first, in units of a mean transmitter's power
MOST_DISCS = 4  # that one move adds


def shift_discs(instance: Instance, run: AnytimeRun, random: Random, until: float) -> None:
    """Work on the run's best tree, among its nodes, until the run has come so far."""
    nodes, network, tree = narrowed(instance, run.best)
    descent, began, moves = Descent(network), run.progress, 0
    while run.progress < until:
        parent, moves = tree.parent.copy(), moves + 1
        if moves % 3:
            _add_discs(network.link_costs, parent, tree.power, 1 + moves % MOST_DISCS, random)
        else:
            for _ in range(1 + moves // 3 % MOST_EDGES):
                change_edge(network.link_costs, parent, random)
        for _ in descent.steps(parent):
            run.steps += 1 + min(len(nodes) // 200, 5)
            if run.progress >= until:
                break
        trial = Solution.from_parents(network, parent)
        heat = HEAT * max(until - run.progress, 0) / (until - began) / tree.transmitters
        if trial.total_power <= tree.total_power * (1 + heat * fraction(random)):
            tree = trial
            if tree.total_power < run.best.total_power:
                run.offer(widened(instance, nodes, parent))


@kernel
def _add_discs(costs: Costs, parent: Ints, power: Floats, count: int, random: Random) -> None:
    """Random nodes transmit, each at the power that reaches some other random node."""
    n = len(parent)
    for _ in range(count):
        level = power[max(parent[below(random, n)], 0)]
        adopt_within(costs, parent, below(random, n), level, np.empty(n, np.bool_))
