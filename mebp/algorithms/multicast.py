"""Any broadcast algorithm as a multicast one: broadcast among some of the nodes, then prune.

A construction gets all the nodes that can be reached, and a search those of its starting tree.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from mebp.algorithms.start import Start, narrowed
from mebp.arrays import Ints
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution

Algorithm = Callable[..., Solution]


def of_construction(construct: Algorithm) -> Algorithm:
    @wraps(construct)
    def multicast(instance: Instance, *arguments: Any, **keywords: Any) -> Solution:
        if instance.group is None:
            return construct(instance, *arguments, **keywords)
        nodes = instance.reachable
        return _pruned(instance, nodes, construct(instance.among(nodes), *arguments, **keywords))

    return multicast


def of_search(search: Algorithm) -> Algorithm:
    @wraps(search)
    def multicast(instance: Instance, start: Start, *arguments: Any, **keywords: Any) -> Solution:
        if instance.group is None:
            return search(instance, start, *arguments, **keywords)
        nodes, network, start = narrowed(instance, start)
        return _pruned(instance, nodes, search(network, start, *arguments, **keywords))

    return multicast


def widened(instance: Instance, nodes: Ints, parent: Ints) -> Ints:
    """A broadcast tree among the nodes, in the instance's numbers."""
    whole = np.full(instance.nodes, -1)
    whole[nodes] = np.append(nodes, -1)[parent]
    return whole


def _pruned(instance: Instance, nodes: Ints, found: Solution) -> Solution:
    """A broadcast tree among the nodes as a tree of the instance, with its counters and trace."""
    tree = Solution.from_parents(instance, widened(instance, nodes, found.parent))
    trace = (*found.trace[:-1], (found.trace[-1][0], tree.total_power)) if found.trace else ()
    return replace(
        found, parent=tree.parent, power=tree.power, total_power=tree.total_power, trace=trace
    )
