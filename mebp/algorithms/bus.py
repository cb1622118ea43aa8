"""Bottom-Up Sweep: Table 1 of Bauer, Haugland and Yuan.

The paper's labelled reachability graph is kept in sparse form. Its maximal fixed subtrees are the
sets of a union-find, and `f` descends from the critical child `w` just when `w` is the root of
`f`'s set.
"""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.start import Start, prepare
from mebp.arrays import Flags, Floats, Ints, Nodes
from mebp.compiling.jit import allocating, inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.disjoint_set import attach, find, singletons
from mebp.structures.kdtree import by_id
from mebp.structures.reach import Reach


def bus(instance: Instance, start: Start) -> Solution:
    """Lower each node's power as far as it goes, from the leaves up, in one pass.

    Parameters
    ----------
    instance
        The network, with its source and destinations.
    start
        The tree to improve, as a Solution or an array of parents. It is left as it is.

    Returns
    -------
    Solution
        A tree in which no node's power is higher than in `start`.

    >>> bus(Instance.from_points([[0, 0], [2, 0], [3, 0], [-3, 0]]), [-1, 0, 1, 0]).parent.tolist()
    [-1, 0, 0, 0]
    """
    parent, power, exchanges, checks = _bus(prepare(instance, start))
    return Solution.of(parent, power, exchanges, checks, rounds=1)


class Labels(NamedTuple):
    power: Floats
    rank: Nodes
    fixed: Flags
    subtree: Nodes  # union-find over the maximal fixed subtrees
    run: Nodes  # on one spot, this many nodes after each one are in its subtree too


@kernel
def _bus(reach: Reach) -> tuple[Ints, Floats, int, int]:
    n, reached = len(reach.ids), reach.outward
    parent, power, rank = reach.parent.copy(), reach.power.copy(), reach.rank
    fixed, subtree = np.empty(n, np.bool_), singletons(n)
    for v in range(n):
        fixed[v] = rank[v] == 0
    labels = Labels(power, rank, fixed, subtree, np.zeros(n, np.int32))

    order, exchanges = _non_leaves_by_rank(rank, reach.place), 0
    for v in order:
        power[v], settled = 0.0, False
        for arc in range(reached.first[v], reached.last[v]):
            w = reached.node[arc]
            if parent[w] != v:
                continue
            # The dearest come first, so until one has to stay, each is the critical child.
            f = -1 if settled else _choose_reaching_node(reach, labels, v, w)
            if f >= 0:
                parent[w] = f
                exchanges += 1
            elif not settled:
                power[v], settled = reached.cost[arc], True
            if f < 0 or fixed[f]:
                attach(subtree, w, parent[w])
        fixed[v] = True
    parent_by_id, power_by_id = by_id(reach.ids, parent, power)
    return parent_by_id, power_by_id, exchanges, len(order)


@inner
def _choose_reaching_node(reach: Reach, labels: Labels, v: int, w: int) -> int:
    """A new parent for `v`'s critical child `w`, or -1 if there is none."""
    chosen, reaching = -1, reach.inward
    for arc in range(reaching.first[w], reaching.last[w]):
        f = reaching.node[arc]
        if f != v and labels.power[f] >= reaching.cost[arc] and find(labels.subtree, f) != w:
            chosen = _preferred(reach, labels, f, chosen)

    f, end = int(reach.coincident[w, 0]), reach.coincident[w, 1]
    while f < end:
        if find(labels.subtree, f) == w:
            f = _past_subtree(labels, f, end, w)
            continue
        if f != v:
            chosen = _preferred(reach, labels, f, chosen)
            if labels.fixed[f]:
                break  # The rest on this spot have higher ids.
        f += 1
    return chosen


@inner
def _preferred(reach: Reach, labels: Labels, f: int, other: int) -> int:
    """The lowest-numbered fixed node, or else the unfixed one that will be processed last."""
    fixed, rank, ids = labels.fixed, labels.rank, reach.ids
    if other < 0:
        return f
    if fixed[f] != fixed[other]:
        return f if fixed[f] else other
    if fixed[f]:
        return f if ids[f] < ids[other] else other
    return f if (rank[f], ids[f]) > (rank[other], ids[other]) else other


@inner
def _past_subtree(labels: Labels, f: int, end: int, w: int) -> int:
    """The next node on a spot outside `w`'s subtree. Subtrees only grow, so we note the jump."""
    past = f
    while past < end and find(labels.subtree, past) == w:
        past += labels.run[past] + 1
    labels.run[f] = past - f - 1
    return past


@allocating
def _non_leaves_by_rank(rank: Nodes, place: Nodes) -> Nodes:
    """A counting sort by (rank, id)."""
    slot, order = np.zeros(len(rank) + 1, np.int32), np.empty(len(rank), np.int32)
    for height in rank:
        slot[height + 1] += 1
    for height in range(len(rank)):
        slot[height + 1] += slot[height]
    leaves = slot[1]
    for v in place:
        order[slot[rank[v]]] = v
        slot[rank[v]] += 1
    return order[leaves:]
