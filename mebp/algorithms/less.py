"""After the Largest Expanding Sweep Search of Kang and Poovendran.

Each move is the best of all, so each takes a scan of every node. Nodes that lie together are
scanned as a *block*, which first rules out the transmitters too far away for any of them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mebp.algorithms.start import Start, checked_start
from mebp.arrays import Floats, Ints
from mebp.compiling.jit import inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.blocks import Blocks, each_alone, least_cost, leaves_of
from mebp.structures.costs import Costs, link_cost, powers_of, total
from mebp.structures.families import Families, families_of, is_ancestor
from mebp.structures.parents import adopt_within
from mebp.structures.savings import Savings, best_level, highest_paying, new_savings, note
from mebp.structures.sums import LEAST_GAIN

WORK_A_CALL = 500_000  # links priced; Python sees Ctrl-C and the clock only between calls


def less(instance: Instance, start: Start) -> Solution:
    """Raise the power that lets the others save most, for as long as any such move pays.

    Parameters
    ----------
    instance
        The network, with its source and destinations.
    start
        The tree to improve, as a Solution or an array of parents. It is left as it is.

    Returns
    -------
    Solution
        A tree that is no worse than `start`.

    >>> network = Instance.from_points([[0, 0], [2, 0], [3, 1], [-3, 0]])
    >>> less(network, [-1, 0, 1, 0]).parent.tolist()
    [-1, 0, 0, 0]
    """
    descent = Descent(instance)
    parent = checked_start(instance, start).parent.copy()
    for _ in descent.steps(parent):
        pass
    power, scans = powers_of(instance.link_costs, parent), descent.moves + 1
    return Solution.of(parent, power, descent.exchanges, scans * instance.nodes, scans)


class Scan(NamedTuple):
    """How far the search for the next move has come, and the best that it has seen."""

    block: int = 0
    gain: float = 0.0
    node: int = -1
    level: float = 0.0


class Descent:
    """The search, in steps of a few milliseconds.

    It can be kept to the moves of some `raisers`, and to those that gain a share of the total.
    """

    def __init__(
        self, instance: Instance, raisers: Ints | None = None, least_gain: float = LEAST_GAIN
    ) -> None:
        self._costs, self._least_gain = instance.link_costs, least_gain
        if instance.is_geometric and raisers is None:
            self._blocks = leaves_of(instance.spatial_index.tree)
        else:
            nodes = np.arange(instance.nodes) if raisers is None else raisers
            self._blocks = each_alone(nodes)
        self.moves = self.exchanges = 0

    def steps(self, parent: Ints) -> Iterator[None]:
        """Improve `parent` in place. It is a tree at every pause."""
        scan = Scan()
        while scan.block < len(self._blocks.box):
            reached, moves, exchanges = _descend(
                self._costs, self._blocks, parent, scan, self._least_gain
            )
            scan = Scan(*reached)
            self.moves += moves
            self.exchanges += exchanges
            yield


@kernel
def _descend(
    costs: Costs, blocks: Blocks, parent: Ints, scan: Scan, least_gain: float
) -> tuple[tuple[int, float, int, float], int, int]:
    """Go on from `scan`. Return where it stopped, and the moves and arc exchanges on the way."""
    n, work, moves, exchanges = len(parent), 0, 0, 0
    savings, near, spared = new_savings(n), np.empty(n, np.int64), np.empty(n, np.bool_)
    block, most, best, best_at = scan
    while True:
        families = families_of(costs, parent)
        most = max(most, least_gain * total(families.power))
        while block < len(blocks.box):
            if work > WORK_A_CALL:
                return (block, most, best, best_at), moves, exchanges
            count = _shortlist(costs, blocks, block, families, savings, most, near)
            work += len(families.senders)
            for u in blocks.nodes[blocks.first[block] : blocks.first[block + 1]]:
                listed = _list_savings(costs, families, near[:count], u, savings)
                gain, level = best_level(savings, listed, families.power[u], most)
                if gain > most or (gain == most and u < best):
                    most, best, best_at = gain, u, level
                work += 2 * listed + 10
            block += 1
        if best < 0:
            return (block, most, best, best_at), moves, exchanges
        exchanges += adopt_within(costs, parent, best, best_at, spared)
        block, most, best, moves, work = 0, 0.0, -1, moves + 1, work + 20 * n


@inner
def _shortlist(
    costs: Costs,
    blocks: Blocks,
    block: int,
    families: Families,
    savings: Savings,
    least_gain: float,
    near: Ints,
) -> int:
    """List in `near` the transmitters that a move in this block could relieve. Return how many."""
    power: Floats = families.power
    greatest, count = 0.0, 0
    for u in blocks.nodes[blocks.first[block] : blocks.first[block + 1]]:
        greatest = max(greatest, power[u])
    for i, v in enumerate(families.senders):
        # A node saves nothing until its dearest child is adopted.
        level = least_cost(costs, blocks, block, families.child[families.first[v]])
        note(savings, i, level, power[v], 0.0)
    highest = highest_paying(savings, len(families.senders), greatest, least_gain)
    for i, v in enumerate(families.senders):
        near[count] = v
        count += savings.level[i] <= highest
    return count


@inner
def _list_savings(costs: Costs, families: Families, near: Ints, u: int, savings: Savings) -> int:
    """Each of these transmitters steps down as `u` adopts its children, the dearest first."""
    count, highest = 0, families.power[u]
    for v in near:
        highest += families.power[v]
    for v in near:
        level, end = 0.0, families.first[v + 1]
        for i in range(families.first[v], end if v != u else 0):
            level = max(level, link_cost(costs, u, families.child[i]))
            if level > highest or is_ancestor(families, families.child[i], u):
                break
            after = families.cost[i + 1] if i + 1 < end else 0.0
            if count and savings.level[count - 1] == level and i > families.first[v]:
                savings.after[count - 1] = after
            else:
                count = note(savings, count, level, families.cost[i], after)
    return count
