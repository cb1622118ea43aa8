"""sweepCritical, the paper's variant of sweep that makes no needless moves."""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.start import Start, prepare
from mebp.algorithms.sweeping import Tree, adopt, may_adopt, new_tree, repeats_last_visit
from mebp.arrays import Floats, Ints, Nodes
from mebp.compiling.jit import allocating, inner, kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.kdtree import by_id
from mebp.structures.reach import Reach, shares_list
from mebp.structures.worklist import add, take_next


def sweep_critical(instance: Instance, start: Start) -> Solution:
    """As `sweep`, but a visit moves only the lowest-numbered critical child that saves power.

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

    >>> line = Instance.from_points([[0, 0], [1, 0], [2, 0], [3, 0], [-3, 0]])
    >>> sweep_critical(line, [-1, 0, 1, 2, 0]).rounds
    3
    """
    parent, power, exchanges, rounds = _sweep_critical(prepare(instance, start))
    return Solution.of(parent, power, exchanges, instance.nodes * rounds, rounds)


class Turns(NamedTuple):
    """A round tries the arcs (f, w) by f's id, then w's. A shared list takes one turn in all."""

    of_arc: Nodes  # for each inward arc
    pair: Nodes  # (turns, 3): f, w and the inward arc, or f alone for a shared list
    end: Nodes  # the turn after each node's last


@kernel
def _sweep_critical(reach: Reach) -> tuple[Ints, Floats, int, int]:
    turns = _number_turns(reach)
    tree = new_tree(reach, turns.of_arc, len(turns.pair))
    for f in range(len(reach.ids)):
        if shares_list(reach, f):
            add(tree.worklist, turns.end[f] - 1)

    exchanges, rounds, before = 0, 0, -1
    while exchanges > before:
        before, rounds, now = exchanges, rounds + 1, -1
        while True:
            now = take_next(tree.worklist, now + 1)
            if now < 0:
                break
            f, first = turns.pair[now, 0], turns.pair[now, 1]
            if shares_list(reach, f):
                add(tree.worklist, now)
                if repeats_last_visit(tree, reach, f, exchanges):
                    continue
                first, last, cost = reach.coincident[f, 0], reach.coincident[f, 1], 0.0
            else:
                last, cost = first + 1, reach.inward.cost[turns.pair[now, 2]]
            for w in range(first, last):
                if cost <= tree.power[f] and _saves_power(tree, w) and may_adopt(tree, reach, f, w):
                    adopt(tree, reach, f, w, cost)
                    exchanges += 1
                    now = turns.end[f] - 1  # f's other arcs wait for the next round
                    break
    parent, power = by_id(reach.ids, tree.parent, tree.power)
    return parent, power, exchanges, rounds


@inner
def _saves_power(tree: Tree, w: int) -> bool:
    return bool(tree.critical[w] and tree.critical_children[tree.parent[w]] == 1)


@allocating
def _number_turns(reach: Reach) -> Turns:
    outward, inward, count = reach.outward, reach.inward, 0
    end = np.empty(len(reach.ids), np.int32)
    for f in range(len(end)):
        end[f] = 1 if shares_list(reach, f) else outward.last[f] - outward.first[f]
    for f in reach.place:
        end[f], count = count, count + end[f]
    arcs = inward.last[len(end) - 1]
    turns = Turns(np.empty(arcs, np.int32), np.empty((count, 3), np.int32), end)
    for w in reach.place:
        for arc in range(inward.first[w], inward.last[w]):
            f = inward.node[arc]
            turns.of_arc[arc] = now = end[f]
            turns.pair[now, 0], turns.pair[now, 1], turns.pair[now, 2] = f, w, arc
            end[f] += 1
    for f in range(len(end)):
        if shares_list(reach, f):
            turns.pair[end[f], 0] = f
            end[f] += 1
    return turns
