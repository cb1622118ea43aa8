"""A problem to solve: the cost of each link, the source, and the nodes that it must reach."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from mebp.arrays import Floats, Ints, read_only, sealed
from mebp.errors import InputError
from mebp.problem import links, validation
from mebp.problem.group import as_group
from mebp.problem.radio import NO_RADIO, Radio
from mebp.structures.components import components
from mebp.structures.costs import DEAREST, Costs, costs_between
from mebp.structures.index import Index, build_index
from mebp.structures.kdtree import in_range


@dataclass(frozen=True, eq=False)
class Instance:
    """A network, its source and its destinations. Make one with `from_points` or `from_costs`.

    It holds a copy of its data, which cannot be changed.

    Attributes
    ----------
    nodes, source
        The number of nodes, which are numbered from 0, and the source's number.
    destinations
        The nodes that must be reached, in order. For a broadcast, all but the source.
    points, alpha, radio
        The positions, and how a link's cost follows from its length. Under a radio, only `cost`,
        `costs_from` and `neighbours` give the true costs.
    matrix
        The costs of an instance that has no points.
    ids
        Your own names for the nodes, or None.
    geographic
        Whether the points are Earth-centred metres, to be drawn as a map.
    """

    points: Floats | None = field(repr=False)
    matrix: Floats | None = field(repr=False)
    alpha: float | None
    source: int
    ids: Sequence[str] | None = field(default=None, repr=False)
    geographic: bool = False
    group: Ints | None = field(default=None, repr=False)
    """The destinations of a multicast. A broadcast has None."""
    radio: Radio = field(default=NO_RADIO, repr=False)
    """It is false if it changes no cost."""
    nodes: int = field(init=False)
    link_costs: Costs = field(init=False, repr=False)
    """The true costs, as the kernels take them."""

    @classmethod
    def from_points(
        cls,
        xy: ArrayLike,
        alpha: float = 2.0,
        source: int = 0,
        *,
        ids: Sequence[str] | None = None,
        geographic: bool = False,
        destinations: Iterable[int] | None = None,
        max_range: float | None = None,
        fixed_cost: float | None = None,
        levels: int | None = None,
    ) -> Instance:
        """A network of points, in which a link costs ``length ** alpha + fixed_cost``.

        Parameters
        ----------
        xy
            The positions, of shape (n, 2) or (n, 3).
        alpha
            The path loss exponent.
        source
            The number of the node that has the message.
        ids, geographic
            Names for the nodes, and whether the points are Earth-centred metres.
        destinations
            The numbers of the nodes that must be reached. By default, all.
        max_range
            No link is longer.
        fixed_cost
            Added to the power of every node that transmits.
        levels
            Each length is rounded up to one of this many equal steps of `max_range`.

        Returns
        -------
        Instance
            If the source cannot reach some destination, a ValueError is raised instead.

        >>> Instance.from_points([[0, 0], [3, 4]]).cost(0, 1)
        25.0
        >>> Instance.from_points([[0, 0], [3, 0], [6, 0]], max_range=4, fixed_cost=1).costs_from(0)
        array([ 0., 10., inf])
        """
        is_plain = max_range is None and fixed_cost is None and levels is None
        radio = NO_RADIO if is_plain else Radio(max_range, cast(float, fixed_cost), levels)
        group = cast(Ints, destinations)
        return cls(cast(Floats, xy), None, alpha, source, ids, geographic, group, radio)

    @classmethod
    def from_costs(
        cls,
        matrix: ArrayLike,
        source: int = 0,
        *,
        ids: Sequence[str] | None = None,
        destinations: Iterable[int] | None = None,
    ) -> Instance:
        """A network with any costs, which need not be symmetric.

        Parameters
        ----------
        matrix
            ``matrix[u, w]`` is the cost from u to w, or inf for no link. The diagonal is ignored.
        source, ids, destinations
            As in `from_points`.

        Returns
        -------
        Instance
            If the source cannot reach some destination, a ValueError is raised instead.

        >>> Instance.from_costs([[0, 1, 5], [1, 0, 2], [5, 2, 0]], destinations=[2]).destinations
        array([2])
        """
        return cls(None, cast(Floats, matrix), None, source, ids, group=cast(Ints, destinations))

    def __post_init__(self) -> None:
        # Checking here, and not in the two constructors, also covers `dataclasses.replace`.
        own, radio = vars(self), self.radio
        if self.matrix is None and (self.points is not None or self.alpha is not None):
            own["alpha"] = validation.alpha(self.alpha)
            own["points"] = data = validation.points(self.points, own["alpha"], radio)
            radio.require_fit(len(data))
            own["link_costs"] = links.of_points(data, own["alpha"], radio)
        elif radio:
            raise InputError("A cost matrix takes no radio: its costs are given already.")
        else:
            own["points"] = own["alpha"] = None
            own["matrix"] = data = validation.matrix(self.matrix)
            own["link_costs"] = links.of_matrix(data)
        own["nodes"] = len(data)
        own["source"] = validation.node(self.source, len(data), "The source")
        own["ids"] = validation.ids(self.ids, len(data))
        own["group"] = as_group(self.group, len(data), self.source)
        if self._may_lack_links and len(self.reachable) < self.nodes:
            lost = np.setdiff1d(self.destinations, self.reachable, assume_unique=True)
            if len(lost):
                raise validation.unreachable(lost, self.source, self.ids, radio)

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, tuple(getattr(self, f.name) for f in fields(self) if f.init)

    @overload
    def cost(self, u: int, w: int) -> float: ...
    @overload
    def cost(self, u: ArrayLike, w: ArrayLike) -> Any: ...
    def cost(self, u: ArrayLike, w: ArrayLike) -> Any:
        """The power that one node needs to reach another.

        Parameters
        ----------
        u, w
            The sender and the receiver. Arrays of nodes give an array of costs.

        Returns
        -------
        float
            The cost, or inf if there is no link.

        >>> Instance.from_points([[0, 0], [2, 0], [3, 0]]).cost([0, 1], [1, 2])
        array([4., 1.])
        """
        senders, receivers = np.broadcast_arrays(u, w)
        for nodes in (senders, receivers):
            if nodes.size:
                validation.node(nodes.min(), self.nodes, "A node")
                validation.node(nodes.max(), self.nodes, "A node")
        flat = (nodes.astype(np.int64).ravel() for nodes in (senders, receivers))
        costs = costs_between(self.link_costs, *flat)
        return costs.reshape(senders.shape) if senders.ndim else float(costs[0])

    def costs_from(self, u: int) -> Floats:
        """The cost from one node to every node.

        Parameters
        ----------
        u
            The sender.

        Returns
        -------
        array
            A cost for each node, with inf where there is no link.

        >>> Instance.from_points([[0, 0], [2, 0], [3, 0]]).costs_from(0)
        array([0., 4., 9.])
        """
        costs: Floats = self.cost(u, np.arange(self.nodes))
        return costs

    def neighbours(self, u: int, power: float) -> Ints:
        """The other nodes that a node reaches with a given power.

        Parameters
        ----------
        u, power
            The sender and its power.

        Returns
        -------
        array
            Their numbers: the cheapest to reach first, and among equals the lowest.

        >>> Instance.from_points([[0, 0], [2, 0], [1, 0], [9, 0]]).neighbours(0, 4).tolist()
        [2, 1]
        """
        u = validation.node(u, self.nodes, "A node")
        if not power >= 0:
            raise InputError(f"A power is 0 or more, not {power}.")
        power = min(float(power), DEAREST)
        if self.is_geometric:
            index = self.spatial_index
            places, costs = in_range(index.tree, int(index.place[u]), power)
            nodes = index.tree.ids[places].astype(np.int64)
        else:
            nodes = np.flatnonzero(self.link_costs.matrix[u] <= power)
            nodes = nodes[nodes != u]
            costs = self.link_costs.matrix[u, nodes]
        return nodes[np.lexsort((nodes, costs))]

    @cached_property
    def destinations(self) -> Ints:
        if self.group is not None:
            return self.group
        return sealed(np.delete(np.arange(self.nodes), self.source))

    @property
    def is_multicast(self) -> bool:
        """Whether some node need not be reached."""
        return self.group is not None

    @property
    def is_geometric(self) -> bool:
        """Whether the kernels work on the points, with the spatial index, and not on a matrix."""
        return not len(self.link_costs.matrix)

    @cached_property
    def reachable(self) -> Ints:
        """The source and all nodes to which it has a path, in order."""
        if not self._may_lack_links:
            return sealed(np.arange(self.nodes))
        return sealed(np.flatnonzero(components(self.link_costs, self.source) == 0))

    @cached_property
    def spatial_index(self) -> Index:
        assert self.points is not None
        return build_index(self.points, self.link_costs.loss)

    def among(self, nodes: Ints) -> Instance:
        """The broadcast among these nodes alone, renumbered from 0. Nothing is checked: they must
        be in order, include the source, and be connected."""
        part, costs = object.__new__(Instance), self.link_costs
        own = vars(part)
        own.update({each.name: getattr(self, each.name) for each in fields(self)})
        own.update(group=None, ids=None, nodes=len(nodes))
        own["source"] = int(np.searchsorted(nodes, self.source))
        if len(nodes) == self.nodes:
            own.update({"spatial_index": self.spatial_index} if self.is_geometric else {})
        elif self.is_geometric:
            points = read_only(costs.points[nodes])
            own.update(points=points, link_costs=costs._replace(points=points))
        else:
            matrix = read_only(costs.matrix[np.ix_(nodes, nodes)])
            own.update(points=None, alpha=None, radio=NO_RADIO)
            own.update(matrix=matrix, link_costs=links.of_matrix(matrix))
        return part

    @property
    def _may_lack_links(self) -> bool:
        return self.matrix is not None or self.radio.max_range is not None
