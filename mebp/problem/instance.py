"""A network to broadcast in: the cost of each link, and the source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from mebp.arrays import Floats, Ints, read_only
from mebp.errors import InputError
from mebp.problem import validation
from mebp.structures.costs import Costs, costs_between
from mebp.structures.index import Index, build_index
from mebp.structures.kdtree import in_range

_ABSENT = read_only(np.empty((0, 0)))


@dataclass(frozen=True, eq=False)
class Instance:
    """Make one with `from_points` or `from_costs`. It holds a copy, which cannot be changed.

    Nodes are numbered from 0; `ids` holds the user's own names for them, if any.
    `geographic` marks points as Earth-centred metres, to be drawn as a map.
    """

    points: Floats | None = field(repr=False)
    matrix: Floats | None = field(repr=False)
    alpha: float | None
    source: int
    ids: Sequence[str] | None = field(default=None, repr=False)
    geographic: bool = False
    nodes: int = field(init=False)

    @classmethod
    def from_points(
        cls,
        xy: ArrayLike,
        alpha: float = 2.0,
        source: int = 0,
        *,
        ids: Sequence[str] | None = None,
        geographic: bool = False,
    ) -> Instance:
        """Points of shape (n, 2) or (n, 3), where a link costs distance ** alpha.

        >>> Instance.from_points([[0, 0], [3, 4]]).cost(0, 1)
        25.0
        """
        return cls(cast(Floats, xy), None, alpha, source, ids, geographic)

    @classmethod
    def from_costs(
        cls, matrix: ArrayLike, source: int = 0, *, ids: Sequence[str] | None = None
    ) -> Instance:
        """`matrix[u, w]` is the cost from u to w, or inf for no link. The diagonal is ignored."""
        return cls(None, cast(Floats, matrix), None, source, ids)

    def __post_init__(self) -> None:
        # Checking here, and not in the two constructors, also covers `dataclasses.replace`.
        own = vars(self)
        if self.matrix is None and (self.points is not None or self.alpha is not None):
            own["alpha"] = validation.alpha(self.alpha)
            own["points"] = data = validation.points(self.points, own["alpha"])
        else:
            own["points"] = own["alpha"] = None
            own["matrix"] = data = validation.matrix(self.matrix)
        own["nodes"] = len(data)
        own["source"] = validation.node(self.source, len(data), "The source")
        own["ids"] = validation.ids(self.ids, len(data))
        if self.matrix is not None:
            validation.all_reachable(self.matrix, self.source, self.ids)

    def __reduce__(self) -> tuple[Any, ...]:
        return Instance, tuple(getattr(self, f.name) for f in fields(self) if f.init)

    @overload
    def cost(self, u: int, w: int) -> float: ...
    @overload
    def cost(self, u: ArrayLike, w: ArrayLike) -> Any: ...
    def cost(self, u: ArrayLike, w: ArrayLike) -> Any:
        """The cost from `u` to `w`, or inf for no link. Arrays of nodes give an array of costs."""
        senders, receivers = np.broadcast_arrays(u, w)
        for nodes in (senders, receivers):
            if nodes.size:
                validation.node(nodes.min(), self.nodes, "A node")
                validation.node(nodes.max(), self.nodes, "A node")
        flat = (nodes.astype(np.int64).ravel() for nodes in (senders, receivers))
        costs = costs_between(self.link_costs, *flat)
        return costs.reshape(senders.shape) if senders.ndim else float(costs[0])

    def costs_from(self, u: int) -> Floats:
        """The cost from `u` to every node."""
        costs: Floats = self.cost(u, np.arange(self.nodes))
        return costs

    def neighbours(self, u: int, power: float) -> Ints:
        """The other nodes that `u` reaches with `power`: the cheapest first, then by number.

        >>> Instance.from_points([[0, 0], [2, 0], [1, 0], [9, 0]]).neighbours(0, 4).tolist()
        [2, 1]
        """
        u = validation.node(u, self.nodes, "A node")
        if not power >= 0:
            raise InputError(f"A power is 0 or more, not {power}.")
        if self.matrix is None:
            places, costs = in_range(
                self.spatial_index.tree, int(self.spatial_index.place[u]), float(power)
            )
            nodes = self.spatial_index.tree.ids[places].astype(np.int64)
        else:
            nodes = np.flatnonzero((self.matrix[u] <= power) & np.isfinite(self.matrix[u]))
            nodes = nodes[nodes != u]
            costs = self.matrix[u, nodes]
        return nodes[np.lexsort((nodes, costs))]

    @cached_property
    def link_costs(self) -> Costs:
        """The costs as the kernels take them."""
        if self.matrix is not None:
            return Costs(_ABSENT, self.matrix, 0.0)
        assert self.points is not None and self.alpha is not None
        return Costs(self.points, _ABSENT, self.alpha)

    @cached_property
    def spatial_index(self) -> Index:
        return build_index(self.link_costs.points, self.link_costs.alpha)
