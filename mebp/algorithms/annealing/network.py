"""An instance as the annealer sees it: renumbered so that neighbours are close in memory."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mebp.arrays import Flags, Floats, Ints, Nodes, read_only
from mebp.compiling.jit import inner
from mebp.problem.instance import Instance
from mebp.structures.costs import Costs
from mebp.structures.nearest import list_nearest_in_rows, list_nearest_points

NEIGHBOURS = 8
MATRIX_NEIGHBOURS = 24  # `adopt_at_random` looks further


class Topology(NamedTuple):
    costs: Costs
    source: int
    near: Nodes  # a row for each node: its cheapest receivers
    wanted: Flags  # the source and the destinations


class Numbering(NamedTuple):
    """Each has -1 as a last entry, so that the source's parent maps to itself."""

    ids: Ints  # the instance's number for each of the network's nodes
    place: Ints  # the inverse

    def to_network(self, parent: Ints) -> Ints:
        return self.place[parent[self.ids[:-1]]]

    def to_instance(self, parent: Ints) -> Ints:
        return self.ids[parent[self.place[:-1]]]


def renumber(instance: Instance) -> tuple[Topology, Numbering]:
    """`near` is still to be filled, by `list_neighbours`."""
    costs, ids = instance.link_costs, np.arange(instance.nodes, dtype=np.int32)
    place = ids
    if instance.is_geometric:
        ids, place = instance.spatial_index.tree.ids, instance.spatial_index.place
        costs = costs._replace(points=read_only(costs.points[ids]))
    near = np.empty(
        (len(ids), NEIGHBOURS if instance.is_geometric else MATRIX_NEIGHBOURS), np.int32
    )
    numbering = Numbering(np.append(ids, -1), np.append(place, -1))
    wanted = np.full(len(ids), not instance.is_multicast)
    if instance.group is not None:
        wanted[place[instance.group]] = wanted[place[instance.source]] = True
    return Topology(costs, int(place[instance.source]), near, wanted), numbering


def list_neighbours(instance: Instance, network: Topology) -> Iterator[None]:
    """It pauses every few milliseconds."""
    n = instance.nodes
    step = 8192 if instance.is_geometric else 128
    for first in range(0, n, step):
        last = min(first + step, n)
        if instance.is_geometric:
            list_nearest_points(instance.spatial_index.tree, network.near, first, last)
        else:
            list_nearest_in_rows(network.costs.matrix, network.near, first, last)
        yield


@inner
def typical_cost(roots: Floats, nodes: Nodes) -> float:
    """Given the square root of each node's link cost. One long link sways this mean but little."""
    mean = 0.0
    for u in nodes:
        mean += roots[u]
    mean /= len(nodes)
    return mean * mean
