"""What every search does first: check its starting tree, and list who reaches whom under it."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from mebp.arrays import Ints
from mebp.errors import InputError
from mebp.inputs.limits import MAX_REACH
from mebp.problem.checking import as_tree
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.reach import Reach, reach_of

Start = Solution | ArrayLike
Work = TypeVar("Work")


def checked_start(instance: Instance, start: Start) -> Solution:
    """The starting tree, pruned, with the powers that it has in this instance."""
    return Solution.from_parents(instance, start.parent if isinstance(start, Solution) else start)


def _shared(work: Callable[[Instance, Ints], Work]) -> Callable[[Instance, Start], Work]:
    """Check the start, and keep the result for as long as it lives, if it is a Solution."""
    kept: WeakKeyDictionary[Solution, tuple[Instance, Work]] = WeakKeyDictionary()

    @wraps(work)
    def once(instance: Instance, start: Start) -> Work:
        if not isinstance(start, Solution):
            return work(instance, as_tree(instance, start))
        if (known := kept.get(start)) is None or known[0] is not instance:
            known = kept[start] = instance, work(instance, as_tree(instance, start.parent))
        return known[1]

    return once


def prepare(instance: Instance, start: Start) -> Reach:
    """The reach lists. Searches from one Solution share the work."""
    if instance.group is not None:
        _, instance, start = narrowed(instance, start)
    return _list_reach(instance, start)


@_shared
def narrowed(instance: Instance, parent: Ints) -> tuple[Ints, Instance, Solution]:
    """The nodes of a multicast tree, the broadcast among them, and the tree in its numbers."""
    inside = parent >= 0
    inside[instance.source] = True
    nodes = np.flatnonzero(inside)
    network, number = instance.among(nodes), np.append(np.cumsum(inside) - 1, -1)
    return nodes, network, Solution.from_parents(network, number[parent[nodes]])


@_shared
def _list_reach(instance: Instance, parent: Ints) -> Reach:
    links = instance.spatial_index if instance.is_geometric else instance.link_costs.matrix
    room = 8 * instance.nodes
    while not (reach := reach_of(links, parent, room)):
        if room >= MAX_REACH:
            raise InputError(
                f"Under the starting tree, over {MAX_REACH:,} pairs of nodes reach each other. "
                "Start from a tree with shorter links, such as BIP's."
            )
        room = min(4 * room, MAX_REACH)
    return reach
