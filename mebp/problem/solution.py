"""A broadcast or multicast tree, with its powers and what it took to find it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mebp.arrays import Floats, Ints, read_only
from mebp.problem.checking import Shape, as_tree, checked_shape, shape_of
from mebp.problem.instance import Instance
from mebp.structures.costs import powers_of, total
from mebp.text.display import facts_html


@dataclass(frozen=True, eq=False)
class Solution:
    """A tree from the source to all destinations. Its arrays are read-only.

    Attributes
    ----------
    parent
        ``parent[w]`` transmits to ``w``. It is -1 for the source, and for a node outside the tree.
    power, total_power
        Each node's power, which is the cost to its dearest child, and the sum of them.
    transmitters, max_power, depth
        How many nodes have a child, the greatest power of one, and the most hops from the source.
    arc_exchanges, node_checks, rounds
        The work of a local search, and else 0.
    lower_bound, proven
        Set by `optimal` alone.
    trace
        Each improvement of an anytime search: the seconds since it was called, and the total power.
    """

    parent: Ints
    power: Floats
    total_power: float
    arc_exchanges: int = 0
    node_checks: int = 0
    rounds: int = 0
    lower_bound: float | None = None
    proven: bool | None = None
    trace: tuple[tuple[float, float], ...] = ()

    @classmethod
    def from_parents(cls, instance: Instance, parent: ArrayLike) -> Self:
        """Check a tree, prune it to the destinations' paths, and compute its powers.

        Parameters
        ----------
        instance
            The problem that it should solve.
        parent
            Each node's parent. From every destination, these must lead to the source.

        Returns
        -------
        Solution
            If it is no such tree, a ValueError names the node at fault.

        >>> network = Instance.from_points([[0, 0], [2, 0], [3, 0]], destinations=[1])
        >>> Solution.from_parents(network, [-1, 0, 1]).parent.tolist()
        [-1, 0, -1]
        """
        tree = as_tree(instance, parent)
        return cls.of(tree, powers_of(instance.link_costs, tree))

    @classmethod
    def of(
        cls, parent: Ints, power: Floats, exchanges: int = 0, checks: int = 0, rounds: int = 0
    ) -> Self:
        """Take over a kernel's arrays. A frozen class's own constructor is slow for small trees."""
        solution = object.__new__(cls)
        vars(solution).update(
            total_power=total(power),
            parent=read_only(parent),
            power=read_only(power),
            arc_exchanges=exchanges,
            node_checks=checks,
            rounds=rounds,
        )
        return solution

    @property
    def transmitters(self) -> int:
        return self._shape[0]

    @property
    def max_power(self) -> float:
        return self._shape[1]

    @property
    def depth(self) -> int:
        return self._shape[2]

    @cached_property
    def _shape(self) -> Shape:
        """`check` finds it on its way, and leaves it here."""
        return shape_of(self.parent, self.power)

    def _repr_html_(self) -> str:
        facts = {
            "total power": self.total_power,
            "transmitters": f"{self.transmitters:,} of {len(self.power):,} nodes",
            "parent": np.array2string(self.parent, threshold=30, edgeitems=10),
            "lower bound": self.lower_bound,
            "proven optimal": self.proven,
        }
        return facts_html("Broadcast tree", facts)


def check(instance: Instance, solution: Solution, start: Solution | None = None) -> None:
    """Raise unless the solution is a tree with the powers it claims, none above `start`'s."""
    parent, power, ceiling = solution.parent, solution.power, (start or solution).power
    shape = checked_shape(instance, parent, power, solution.total_power, ceiling)
    vars(solution)["_shape"] = shape
