"""The tree that both sweeps work on, which also knows what is worth a visit.

The rules visit every node in every round, and sweep_critical can take n rounds. But `f` can gain
from `w` only if `w` is a critical child and not `f`'s ancestor. So each arc (f, w) has a *turn*,
which goes on the worklist when one of those two facts may have changed. All other turns are idle.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Flags, Floats, Ints, Nodes
from mebp.compiling.jit import allocating, inner
from mebp.structures.ancestry import (
    Ancestry,
    height_above,
    new_ancestry,
    new_levels,
    note_move,
    raise_levels,
    watch,
)
from mebp.structures.reach import Reach
from mebp.structures.worklist import Worklist, add, new_worklist

WIDE = 256  # arcs. A node with this many is tested so often that it gets an Ancestry of its own.


class Tree(NamedTuple):
    parent: Nodes
    power: Floats
    edge: Nodes  # where the part of a node's outward list that it still reaches begins
    critical: Flags  # is its cost its parent's power, and that above 0?
    critical_children: Nodes  # how many; a node's power drops when the last of them leaves
    span: Nodes  # if this node moves, ancestors up to this many steps above may be free to move
    turn: Nodes  # for each inward arc
    worklist: Worklist
    level: Ints
    narrow: Ancestry
    wide: Ancestry
    last_visit: Ints  # (n, 2), by coincident leaf: the exchanges until then, the visitor's parent


@allocating
def new_tree(reach: Reach, turn: Nodes, turns: int) -> Tree:
    n = len(reach.ids)
    tree = Tree(
        reach.parent.copy(),
        reach.power.copy(),
        reach.outward.first.copy(),
        np.zeros(n, np.bool_),
        np.zeros(n, np.int32),
        np.zeros(n, np.int32),
        turn,
        new_worklist(turns),
        new_levels(reach.rank),
        new_ancestry(n),
        new_ancestry(n),
        np.empty((n, 2), np.int64),
    )
    for v in range(n):
        if reach.coincident[v, 1]:
            tree.last_visit[v, 0] = -1
        if tree.power[v] > 0:
            _settle_power(tree, reach, v)
    return tree


@inner
def may_adopt(tree: Tree, reach: Reach, f: int, w: int) -> bool:
    """Is `w` neither a child nor an ancestor of `f`? If an ancestor, watch for that to end."""
    if tree.parent[w] == f or tree.parent[f] == w:
        return False
    ancestry = tree.wide if reach.outward.last[f] - tree.edge[f] > WIDE else tree.narrow
    height = height_above(ancestry, tree.parent, tree.level, f, w)
    if height > 0 and tree.critical[w]:
        watch(ancestry, tree.parent, height, tree.span)
    return height < 0


@inner
def adopt(tree: Tree, reach: Reach, f: int, w: int, cost: float) -> None:
    v, was_critical = tree.parent[w], tree.critical[w]
    tree.parent[w], tree.critical[w] = f, cost == tree.power[f] > 0
    raise_levels(tree.level, tree.parent, w)
    note_move(tree.narrow, w)
    note_move(tree.wide, w)
    if tree.critical[w]:
        tree.critical_children[f] += 1
        _offer(tree, reach, w)

    tree.critical_children[v] -= was_critical
    if was_critical and tree.critical_children[v] <= 1:
        _settle_power(tree, reach, v)

    steps, tree.span[w] = max(1, tree.span[w]), 0
    while steps and v >= 0:
        if tree.critical[v]:
            _offer(tree, reach, v)
        v, steps = tree.parent[v], steps - 1


@inner
def _settle_power(tree: Tree, reach: Reach, v: int) -> None:
    """Set `v`'s power to the cost of its dearest child, and offer its critical children."""
    head, cost, last = reach.outward.node, reach.outward.cost, reach.outward.last[v]
    arc = tree.edge[v]
    while arc < last and tree.parent[head[arc]] != v:
        arc += 1
    tree.power[v], tree.critical_children[v] = cost[arc] if arc < last else 0.0, 0
    while tree.edge[v] < last and cost[tree.edge[v]] > tree.power[v]:
        tree.edge[v] += 1
    while arc < last and cost[arc] == tree.power[v] > 0:
        if tree.parent[head[arc]] == v:
            tree.critical[head[arc]] = True
            tree.critical_children[v] += 1
            _offer(tree, reach, head[arc])
        arc += 1


@inner
def _offer(tree: Tree, reach: Reach, w: int) -> None:
    """Give a turn to each node that might adopt the critical child `w`."""
    for arc in range(reach.inward.first[w], reach.inward.last[w]):
        f = reach.inward.node[arc]
        if (f != tree.parent[w]) & (tree.parent[f] != w):
            add(tree.worklist, tree.turn[arc])


@inner
def repeats_last_visit(tree: Tree, reach: Reach, f: int, exchanges: int) -> bool:
    """For a node that shares its leaf's list: siblings have the same options, so until
    something moves, one visit answers for them all."""
    last = tree.last_visit[reach.coincident[f, 0]]
    repeats = last[0] == exchanges and last[1] == tree.parent[f]
    last[0], last[1] = exchanges, tree.parent[f]
    return bool(repeats)
