"""A broadcast tree, with its powers and what it took to find it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mebp.arrays import Floats, Ints, read_only
from mebp.display import facts_html
from mebp.errors import InvalidTreeError
from mebp.problem.checking import as_tree, raise_on, solution_fault
from mebp.problem.instance import Instance
from mebp.structures.costs import powers_of, total


@dataclass(frozen=True, eq=False)
class Solution:
    """`parent[w]` transmits to `w`, and `parent[source]` is -1. The arrays are read-only.

    The three counters are a local search's, and else 0. Only `optimal` sets `lower_bound` and
    `proven`. An anytime search leaves a `trace` of its improvements: the seconds since it was
    called, and the total power.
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
        """Check that `parent` is a broadcast tree of the instance, and compute its powers."""
        tree = as_tree(instance, parent)
        return cls.of(tree, powers_of(instance.link_costs, tree))

    @classmethod
    def of(
        cls, parent: Ints, power: Floats, exchanges: int = 0, checks: int = 0, rounds: int = 0
    ) -> Self:
        """Take over a kernel's arrays."""
        total_power = total(power)
        return cls(read_only(parent), read_only(power), total_power, exchanges, checks, rounds)

    def _repr_html_(self) -> str:
        facts = {
            "total power": self.total_power,
            "transmitters": f"{np.count_nonzero(self.power):,} of {len(self.power):,} nodes",
            "parent": np.array2string(self.parent, threshold=30, edgeitems=10),
            "lower bound": self.lower_bound,
            "proven optimal": self.proven,
        }
        return facts_html("Broadcast tree", facts)


def check(instance: Instance, solution: Solution, start: Solution | None = None) -> None:
    """Raise unless the solution is a tree with the powers it claims, none above `start`'s."""
    parent, power, ceiling = solution.parent, solution.power, (start or solution).power
    if not len(parent) == len(power) == len(ceiling) == instance.nodes:
        raise InvalidTreeError(f"The tree does not have {instance.nodes} nodes.")
    points, matrix, alpha = instance.link_costs
    fault, node = solution_fault(
        points, matrix, alpha, instance.source, parent, power, solution.total_power, ceiling
    )
    raise_on(fault, node, parent)
