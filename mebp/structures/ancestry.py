"""Ancestor tests in a tree that keeps changing.

Walking to the root costs the tree's depth. But a node and one that it reaches are usually close
in the tree too, so we walk up from both until the paths meet. The path from the lower node, the
*focus*, is kept for its next test, until a node on it moves.

Now and then neighbours lie on branches that meet far away. For those, each node has a *level*
above its children's: a walk that has passed a node's level has missed that node.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Ints, Nodes
from mebp.compiling.jit import allocating, inner

FOCUS, FLOOR, CLOCK, TOP, WATCHED = range(5)
SLACK = 2**24  # between a parent's level and its child's at first, so that few moves raise many


class Ancestry(NamedTuple):
    """`state` holds the focus; the focus's mark; the next mark; the next node on its path, or -1
    past the root; and the height up to which the path is watched."""

    mark: Ints  # counts up along the focus's path; older or negative elsewhere
    state: Ints


@allocating
def new_ancestry(n: int) -> Ancestry:
    state = np.zeros(5, np.int64)
    state[FOCUS], state[CLOCK] = -1, 1
    return Ancestry(np.zeros(n, np.int64), state)


@allocating
def new_levels(rank: Nodes) -> Ints:
    level = np.empty(len(rank), np.int64)
    for v in range(len(rank)):
        level[v] = SLACK * rank[v]
    return level


@inner
def raise_levels(level: Ints, parent: Nodes, w: int) -> None:
    """Put the nodes above `w` back above it, after it has moved."""
    while parent[w] >= 0 and level[parent[w]] <= level[w]:
        level[parent[w]] = level[w] + 1
        w = parent[w]


@inner
def height_above(ancestry: Ancestry, parent: Nodes, level: Ints, f: int, w: int) -> int:
    """The number of steps from `f` up to `w`, or a negative number if `w` is not on that path."""
    mark, state = ancestry
    if state[FOCUS] != f:
        state[FOCUS], state[FLOOR], state[TOP], state[WATCHED] = f, state[CLOCK], f, 0
    floor, clock, mine, theirs = state[FLOOR], state[CLOCK], state[TOP], parent[w]
    their_mark = -(clock * len(mark) + w)
    while mine >= 0 and level[mine] <= level[w] and mark[w] < floor:
        if mark[mine] == their_mark or (theirs >= 0 and mark[theirs] >= floor):
            break  # The paths meet above w.
        if theirs >= 0:
            mark[theirs], theirs = their_mark, parent[theirs]
        mark[mine], mine, clock = clock, parent[mine], clock + 1
    state[CLOCK], state[TOP] = clock, mine
    return int(mark[w] - floor) if mark[w] >= floor else -1


@inner
def watch(ancestry: Ancestry, parent: Nodes, height: int, span: Nodes) -> None:
    """Raise `span` along the focus's path, to the steps from each node to the one at `height`."""
    mark, state = ancestry
    if height > state[WATCHED]:
        # Overshoot, so that a long path is not walked again for each node on it.
        state[WATCHED], x = height + height // 4, state[FOCUS]
        for steps in range(state[WATCHED], 0, -1):
            if x < 0:
                break
            if x == state[TOP]:  # A move up here must end the focus too.
                mark[x], state[CLOCK], state[TOP] = state[CLOCK], state[CLOCK] + 1, parent[x]
            span[x], x = max(span[x], steps), parent[x]


@inner
def note_move(ancestry: Ancestry, w: int) -> None:
    if ancestry.mark[w] >= ancestry.state[FLOOR]:
        ancestry.state[FOCUS] = -1
