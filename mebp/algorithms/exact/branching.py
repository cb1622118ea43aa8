"""Split a subproblem in two, by one node's power."""

import numpy as np

from mebp.algorithms.exact.cuts import NOISE
from mebp.algorithms.exact.levels import Levels
from mebp.arrays import Floats


def branch(levels: Levels, shares: Floats) -> list[Levels]:
    """Confine one node to its lower levels, and to its higher ones, if any node has a choice."""
    # With exact arithmetic, whole shares would have settled the subproblem. If rounding left it
    # open, any split brings it nearer to an end.
    splits = _splits(levels, shares) or _splits(levels, np.ones_like(shares))
    if not splits:
        return [levels]
    _, node, below, above = max(splits)
    # Cutting midway, rather than next to a level in use, halves the search.
    lower = (levels.power <= below) | (levels.power < (below + above) / 2)
    others = levels.node != node
    return [levels.where(others | lower), levels.where(others | ~lower)]


def _splits(levels: Levels, shares: Floats) -> list[tuple[float, int, float, float]]:
    """(merit, node, power below, power above) for each gap between two levels that a node uses.

    The merit is the geometric mean of the power that each side forces the node to shift.
    """
    used = shares > NOISE
    levels, shares = levels.where(used), shares[used]
    splits = []
    for gap in np.flatnonzero(np.diff(levels.node) == 0):
        node, below, above = levels.node[gap], levels.power[gap], levels.power[gap + 1]
        own = levels.node == node
        down = (shares[own] * np.maximum(levels.power[own] - below, 0)).sum()
        up = (shares[own] * np.maximum(above - levels.power[own], 0)).sum()
        splits.append((np.sqrt(down) * np.sqrt(up), node, below, above))
    return splits
