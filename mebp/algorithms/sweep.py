"""sweep, by Wieselthier, Nguyen and Ephremides, repeated until it finds nothing more."""

import numpy as np

from mebp.algorithms.start import Start, prepare
from mebp.algorithms.sweeping import Tree, adopt, may_adopt, new_tree, repeats_last_visit
from mebp.arrays import Floats, Ints, Nodes
from mebp.compiling.jit import inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.kdtree import by_id
from mebp.structures.reach import Reach, shares_list
from mebp.structures.worklist import add, take_next


def sweep(instance: Instance, start: Start) -> Solution:
    """Let each node in turn adopt all that it reaches, if that lowers the total power.

    Rounds repeat until one changes nothing.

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

    >>> sweep(Instance.from_points([[0, 0], [2, 0], [3, 0], [-3, 0]]), [-1, 0, 1, 0]).total_power
    9.0
    """
    parent, power, exchanges, rounds = _sweep(prepare(instance, start))
    return Solution.of(parent, power, exchanges, instance.nodes * rounds, rounds)


@kernel
def _sweep(reach: Reach) -> tuple[Ints, Floats, int, int]:
    """All of a node's arcs share one turn: its id."""
    n = len(reach.ids)
    turn = np.empty(reach.inward.last[n - 1], np.int32)
    for arc in range(len(turn)):
        turn[arc] = reach.ids[reach.inward.node[arc]]
    tree, losers = new_tree(reach, turn, n), np.empty(n, np.int32)
    for f in range(n):
        if shares_list(reach, f):
            add(tree.worklist, reach.ids[f])

    exchanges, rounds, before = 0, 0, -1
    while exchanges > before:
        before, rounds, now = exchanges, rounds + 1, -1
        while True:
            now = take_next(tree.worklist, now + 1)
            if now < 0:
                break
            f = reach.place[now]
            if shares_list(reach, f):
                add(tree.worklist, now)
                if repeats_last_visit(tree, reach, f, exchanges):
                    continue
            if _would_save_power(tree, reach, f, losers):
                exchanges += _adopt_all(tree, reach, f)
    parent, power = by_id(reach.ids, tree.parent, tree.power)
    return parent, power, exchanges, rounds


@inner
def _would_save_power(tree: Tree, reach: Reach, f: int, losers: Nodes) -> bool:
    """Would some node lose all its critical children to `f`?"""
    count, saves = 0, False
    for arc in range(tree.edge[f], reach.outward.last[f]):
        w = reach.outward.node[arc]
        if tree.critical[w] and may_adopt(tree, reach, f, w):
            losers[count], count = tree.parent[w], count + 1
            tree.critical_children[tree.parent[w]] -= 1
            saves |= tree.critical_children[tree.parent[w]] == 0
    for v in losers[:count]:
        tree.critical_children[v] += 1
    if count and not saves:  # Only tied children stand in the way, and they may leave.
        add(tree.worklist, reach.ids[f])
    return saves


@inner
def _adopt_all(tree: Tree, reach: Reach, f: int) -> int:
    moved = 0
    for arc in range(tree.edge[f], reach.outward.last[f]):
        if may_adopt(tree, reach, f, reach.outward.node[arc]):
            adopt(tree, reach, f, reach.outward.node[arc], reach.outward.cost[arc])
            moved += 1
    return moved
