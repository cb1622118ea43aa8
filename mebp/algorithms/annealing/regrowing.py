"""Give a multicast tree other routes, which may be too long for any window to see."""

from collections.abc import Iterator

import numpy as np

from mebp.algorithms.anytime import AnytimeRun
from mebp.algorithms.growth import EXTRA_POWER
from mebp.algorithms.paths import extended
from mebp.arrays import Ints
from mebp.problem.instance import Instance
from mebp.structures.linked_tree import linked_tree, prune
from mebp.structures.random_bits import Random, fraction


def regrown(instance: Instance, run: AnytimeRun, random: Random) -> Iterator[Ints]:
    """Copies of the best tree so far, each cut back around a random node and grown again.

    The first new path leads to that node, and so draws the later ones towards it.
    """
    nodes, group = instance.reachable, instance.destinations
    while True:
        waypoint = nodes[int(fraction(random) * len(nodes))]
        by_cost = group[np.argsort(instance.cost(waypoint, group), kind="stable")]
        kept = np.arange(instance.nodes) == instance.source
        kept[by_cost[1 + int(fraction(random) * 1.5 * len(group)) :]] = True
        tree = linked_tree(instance.link_costs, run.best.parent.copy())
        prune(tree, kept)
        run.steps += 1 + instance.nodes // 50
        parent = extended(instance, tree.parent, np.array([waypoint]), EXTRA_POWER)
        yield extended(instance, parent, group, EXTRA_POWER)
