"""The group: the destinations that a multicast must reach. A broadcast reaches all nodes."""

from typing import Any

import numpy as np

from mebp.arrays import Ints, sealed
from mebp.errors import InputError
from mebp.inputs.limits import MAX_NODES
from mebp.inputs.parameters import Parameter
from mebp.problem import validation
from mebp.problem.randomness import Stream

ALL = "all"
#: How many. The default is the value that changes nothing.
DESTINATIONS = Parameter("destinations", int, ALL, least=1, most=MAX_NODES)


def as_group(destinations: Any, nodes: int, source: int) -> Ints | None:
    """These nodes in order and without the source, or None if that is all the others."""
    if destinations is None or (isinstance(destinations, str) and destinations == ALL):
        return None
    if isinstance(destinations, str) or not np.iterable(destinations):
        raise InputError(
            f"destinations is a list of node numbers, such as [1, 2], not {destinations!r}."
        )
    listed = destinations.tolist() if isinstance(destinations, np.ndarray) else destinations
    numbers = [validation.node(each, nodes, "A destination") for each in listed]
    group, times = np.unique(np.array(numbers, np.int64), return_counts=True)
    if (times > 1).any():
        raise InputError(f"The destination {group[times.argmax()]} is repeated.")
    group = group[group != source]
    if len(group) == nodes - 1:
        return None
    if not len(group):
        raise InputError("destinations must hold at least one node other than the source.")
    chosen: Ints = group.astype(np.int64)
    return sealed(chosen)


def require_room(count: int, nodes: int) -> None:
    if count >= nodes:
        raise InputError(
            f"destinations is {count:,}, but {nodes:,} nodes have only {nodes - 1:,} besides the "
            f'source. Ask for fewer, or for "{ALL}".'
        )


def draw_group(count: int, nodes: int, source: int, key: str) -> Ints:
    """The first nodes of a seeded order, so that a smaller group is part of a larger one."""
    require_room(count, nodes)
    order = Stream(f"{key} destinations").permutation(nodes)
    chosen: Ints = order[order != source][:count]
    return chosen
