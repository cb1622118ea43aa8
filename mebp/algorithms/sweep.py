"""sweep, by Wieselthier, Nguyen and Ephremides, and the paper's variant sweepCritical."""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.start import Start, prepare
from mebp.arrays import Flags, Floats, Ints, Nodes
from mebp.instance import Instance
from mebp.jit import inner, kernel
from mebp.solution import Solution
from mebp.structures.ancestry import Ancestry, focus_on, is_above, new_ancestry
from mebp.structures.reach import Reach, by_id


def sweep(instance: Instance, start: Start) -> Solution:
    """Let each node in turn adopt all that it reaches, if that lowers the total power.

    Rounds repeat until one changes nothing. `start` is a Solution or a parent array, and is left
    as it is. No node's power rises.

    >>> sweep(Instance.from_points([[0, 0], [2, 0], [3, 0], [-3, 0]]), [-1, 0, 1, 0]).total_power
    9.0
    """
    return _run(instance, start, critical_only=False)


def sweep_critical(instance: Instance, start: Start) -> Solution:
    """As `sweep`, but a visit moves only the lowest-numbered critical child that saves power."""
    return _run(instance, start, critical_only=True)


def _run(instance: Instance, start: Start, *, critical_only: bool) -> Solution:
    parent, power, exchanges, rounds = _sweep(prepare(instance, start), critical_only)
    return Solution.of(parent, power, exchanges, instance.nodes * rounds, rounds)


class Tree(NamedTuple):
    parent: Nodes
    power: Floats
    edge: Nodes  # where the part of a node's outward list that it still reaches begins
    critical: Flags  # is its cost its parent's power, and that above 0?
    critical_children: Nodes  # how many; a node's power drops when the last of them leaves
    awake: Flags  # by id. The others reach no critical child but their own, or their parent.


@kernel
def _sweep(reach: Reach, critical_only: bool) -> tuple[Ints, Floats, int, int]:
    n = len(reach.ids)
    tree = Tree(
        reach.parent.copy(),
        reach.power.copy(),
        reach.outward.first.copy(),
        np.zeros(n, np.bool_),
        np.zeros(n, np.int32),
        np.zeros(n, np.bool_),
    )
    for v in range(n):
        tree.awake[reach.ids[v]] |= reach.crowd[v, 1] > 0  # no inward list would wake these
        if tree.power[v] > 0:
            _settle_power(tree, reach, v)
    ancestry, chosen = new_ancestry(n), np.empty(n, np.int32)
    last_idle = np.zeros((n, 2), np.int64)

    exchanges, rounds, before = 0, 0, -1
    while exchanges > before:
        before, rounds = exchanges, rounds + 1
        for number in range(n):
            if not tree.awake[number]:
                continue
            f = reach.place[number]
            if _repeats_idle_visit(tree, reach, f, exchanges, last_idle):
                continue
            focus_on(ancestry, f)
            count = _adoptable_critical(tree, reach, ancestry, f, chosen)
            if critical_only:
                exchanges += _adopt_one(tree, reach, f, chosen[:count])
            elif _saves_power(tree, reach, chosen[:count]):
                exchanges += _adopt_all(tree, reach, ancestry, f)
    parent, power = by_id(reach, tree.parent, tree.power)
    return parent, power, exchanges, rounds


@inner
def _adoptable_critical(tree: Tree, reach: Reach, ancestry: Ancestry, f: int, arcs: Nodes) -> int:
    """List `f`'s arcs to critical children that it may adopt, and return how many."""
    count, stay_awake = 0, reach.crowd[f, 1] > 0
    for arc in range(tree.edge[f], reach.outward.last[f]):
        w = reach.outward.node[arc]
        if tree.critical[w] & (tree.parent[w] != f) & (tree.parent[f] != w):
            stay_awake = True
            if not is_above(ancestry, tree.parent, w):
                arcs[count] = arc
                count += 1
    tree.awake[reach.ids[f]] = stay_awake
    return count


@inner
def _adopt_one(tree: Tree, reach: Reach, f: int, arcs: Nodes) -> int:
    head, lowest = reach.outward.node, -1
    for arc in arcs:
        saves = tree.critical_children[tree.parent[head[arc]]] == 1
        if saves and (lowest < 0 or reach.ids[head[arc]] < reach.ids[head[lowest]]):
            lowest = arc
    if lowest < 0:
        return 0
    _move(tree, reach, f, lowest)
    return 1


@inner
def _saves_power(tree: Tree, reach: Reach, arcs: Nodes) -> bool:
    """Would some node lose all its critical children?"""
    saves = False
    for arc in arcs:
        v = tree.parent[reach.outward.node[arc]]
        tree.critical_children[v] -= 1
        saves |= tree.critical_children[v] == 0
    for arc in arcs:
        tree.critical_children[tree.parent[reach.outward.node[arc]]] += 1
    return saves


@inner
def _adopt_all(tree: Tree, reach: Reach, ancestry: Ancestry, f: int) -> int:
    moved = 0
    for arc in range(tree.edge[f], reach.outward.last[f]):
        w = reach.outward.node[arc]
        if tree.parent[w] != f and not is_above(ancestry, tree.parent, w):
            _move(tree, reach, f, arc)
            moved += 1
    return moved


@inner
def _move(tree: Tree, reach: Reach, f: int, arc: int) -> None:
    """Make `f` the parent of the node at the end of its `arc`."""
    w = reach.outward.node[arc]
    v, was_critical = tree.parent[w], tree.critical[w]
    tree.parent[w], tree.critical[w], tree.awake[reach.ids[w]] = f, False, True
    if reach.outward.cost[arc] == tree.power[f] > 0:
        _mark_critical(tree, reach, w)
    tree.critical_children[v] -= was_critical
    if was_critical and tree.critical_children[v] == 0:
        _settle_power(tree, reach, v)


@inner
def _settle_power(tree: Tree, reach: Reach, v: int) -> None:
    """Set `v`'s power to the cost of its dearest child, and mark its critical children."""
    head, cost, last = reach.outward.node, reach.outward.cost, reach.outward.last[v]
    arc = tree.edge[v]
    while arc < last and tree.parent[head[arc]] != v:
        arc += 1
    tree.power[v] = cost[arc] if arc < last else 0.0
    while tree.edge[v] < last and cost[tree.edge[v]] > tree.power[v]:
        tree.edge[v] += 1
    while arc < last and cost[arc] == tree.power[v] > 0:
        if tree.parent[head[arc]] == v:
            _mark_critical(tree, reach, head[arc])
        arc += 1


@inner
def _mark_critical(tree: Tree, reach: Reach, w: int) -> None:
    tree.critical[w] = True
    tree.critical_children[tree.parent[w]] += 1
    for arc in range(reach.inward.first[w], reach.inward.last[w]):
        f = reach.inward.node[arc]
        tree.awake[reach.ids[f]] |= (f != tree.parent[w]) & (tree.parent[f] != w)


@inner
def _repeats_idle_visit(tree: Tree, reach: Reach, f: int, exchanges: int, last: Ints) -> bool:
    """Silent siblings in a crowd have the same options, so one visit answers for them all."""
    if not reach.crowd[f, 1] or tree.power[f] > 0:
        return False
    crowd = reach.crowd[f, 0]
    repeats = last[crowd, 0] == exchanges + 1 and last[crowd, 1] == tree.parent[f]
    last[crowd, 0], last[crowd, 1] = exchanges + 1, tree.parent[f]
    return bool(repeats)
