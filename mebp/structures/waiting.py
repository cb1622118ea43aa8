"""Inside nodes that make no offer for now, each under a lower bound on its next one.

Most nodes end up here and are never needed again. The least bound is kept for each cell of the
k-d tree, so that one look at a leaf's surroundings can raise the bounds of all its nodes.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats
from mebp.compiling.jit import allocating, inner
from mebp.structures.kdtree import KDTree


class Waiting(NamedTuple):
    bound: Floats  # for each node; infinite unless it is waiting
    least: Floats  # for each cell; least[0] is the least of all


@allocating
def nobody_waiting(tree: KDTree) -> Waiting:
    return Waiting(np.full(len(tree.ids), np.inf), np.full(len(tree.left), np.inf))


@inner
def wait(waiting: Waiting, tree: KDTree, u: int, bound: float) -> None:
    waiting.bound[u], cell = bound, tree.leaf[u]
    while bound < waiting.least[cell]:
        waiting.least[cell], cell = bound, tree.above[cell]


@inner
def first_leaf(waiting: Waiting, tree: KDTree, limit: float) -> int:
    """The first leaf with a bound of at most `limit`. There must be one."""
    cell = 0
    while tree.left[cell]:
        cell = tree.left[cell] + (waiting.least[tree.left[cell]] > limit)
    return cell


@inner
def set_least(waiting: Waiting, tree: KDTree, leaf: int, bound: float) -> None:
    """Record a leaf's least bound, after some of its nodes' bounds have risen."""
    waiting.least[leaf], cell = bound, leaf
    while cell:
        cell = tree.above[cell]
        left = tree.left[cell]
        waiting.least[cell] = min(waiting.least[left], waiting.least[left + 1])
