"""A tree that keeps its powers up to date as nodes change parents."""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Flags, Floats, Ints, Nodes
from mebp.compiling.jit import inner, kernel
from mebp.structures.costs import Costs, link_cost


class LinkedTree(NamedTuple):
    """Siblings form a doubly linked list. -1 stands for no node."""

    parent: Ints
    first_child: Nodes
    next: Nodes
    previous: Nodes
    critical: Nodes  # a dearest child
    cost: Floats  # from each node's parent
    power: Floats


def linked_tree(costs: Costs, parent: Ints) -> LinkedTree:
    """It works on `parent` itself."""
    links = np.empty((4, len(parent)), np.int32)
    cost, power = np.empty((2, len(parent)))
    tree = LinkedTree(parent, links[0], links[1], links[2], links[3], cost, power)
    relink(costs, tree)
    return tree


@kernel
def relink(costs: Costs, tree: LinkedTree) -> None:
    """Work out all else from `tree.parent`."""
    for u in range(len(tree.parent)):
        tree.first_child[u] = tree.critical[u] = -1
        tree.cost[u] = tree.power[u] = 0.0
    for w, u in enumerate(tree.parent):
        if u >= 0:
            _link(tree, u, w, link_cost(costs, u, w))


@inner
def move(tree: LinkedTree, w: int, to: int, cost: float) -> None:
    """Make `w` a child of `to`. It is for the caller to see that no cycle remains."""
    if tree.parent[w] != to:
        _unlink(tree, w)
        _link(tree, to, w, cost)


@inner
def prune_from(tree: LinkedTree, wanted: Flags, w: int) -> None:
    """Take `w` out if it is an unwanted leaf, and then likewise its parent."""
    while w >= 0 and not wanted[w] and tree.first_child[w] < 0:
        above = tree.parent[w]
        _unlink(tree, w)
        w = above


@kernel
def prune(tree: LinkedTree, wanted: Flags) -> None:
    for w in range(len(wanted)):
        prune_from(tree, wanted, w)


@inner
def _unlink(tree: LinkedTree, w: int) -> None:
    old, before, after = tree.parent[w], tree.previous[w], tree.next[w]
    if old < 0:
        return
    tree.parent[w] = -1
    if before >= 0:
        tree.next[before] = after
    else:
        tree.first_child[old] = after
    if after >= 0:
        tree.previous[after] = before
    if tree.critical[old] == w:
        tree.critical[old], tree.power[old], child = -1, 0.0, tree.first_child[old]
        while child >= 0:
            if tree.cost[child] >= tree.power[old]:
                tree.critical[old], tree.power[old] = child, tree.cost[child]
            child = tree.next[child]


@inner
def _link(tree: LinkedTree, u: int, w: int, cost: float) -> None:
    tree.parent[w], tree.cost[w] = u, cost
    tree.next[w], tree.previous[w] = tree.first_child[u], -1
    if tree.first_child[u] >= 0:
        tree.previous[tree.first_child[u]] = w
    tree.first_child[u] = w
    if cost > tree.power[u] or tree.critical[u] < 0:
        tree.critical[u], tree.power[u] = w, cost
