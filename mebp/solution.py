"""A broadcast tree, with its powers and what it took to find it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from mebp.arrays import Floats, Ints, read_only
from mebp.checking import as_tree
from mebp.structures.costs import powers_of, total

if TYPE_CHECKING:
    from mebp.instance import Instance
    from mebp.structures.reach import Reach


@dataclass(frozen=True, eq=False)
class Solution:
    """`parent[w]` transmits to `w`, and `parent[source]` is -1. The arrays are read-only.

    The three counters are a search's, and 0 for a construction. Only `optimal` sets
    `lower_bound` and `proven`.
    """

    parent: Ints
    power: Floats
    total_power: float
    arc_exchanges: int = 0
    node_checks: int = 0
    rounds: int = 0
    lower_bound: float | None = None
    proven: bool | None = None
    _reach: dict[Instance, Reach] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_parents(cls, instance: Instance, parent: ArrayLike) -> Solution:
        """Check that `parent` is a broadcast tree of the instance, and compute its powers."""
        tree = as_tree(instance, parent)
        return cls.of(tree, powers_of(instance._costs, tree))

    @classmethod
    def of(
        cls, parent: Ints, power: Floats, exchanges: int = 0, checks: int = 0, rounds: int = 0
    ) -> Solution:
        """Take over a kernel's arrays."""
        total_power = total(power)
        return cls(read_only(parent), read_only(power), total_power, exchanges, checks, rounds)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, tuple(getattr(self, f.name) for f in fields(self) if f.init)
