"""Ancestor tests in a tree that keeps changing.

Walking to the root costs the tree's depth. But a node and one that it reaches are usually close
in the tree too, so we walk up from both until the paths meet. The walk from the lower node
is kept for its next test.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Ints, Nodes
from mebp.jit import inner, kernel


class Ancestry(NamedTuple):
    mark: Ints  # `token` on the path walked from the node in focus; negative on other paths
    token: Ints  # one element, new for each focus
    top: Ints  # one element: the next node on the focus's path, or -1 past the root


@kernel
def new_ancestry(n: int) -> Ancestry:
    return Ancestry(np.zeros(n, np.int64), np.zeros(1, np.int64), np.zeros(1, np.int64))


@inner
def focus_on(ancestry: Ancestry, f: int) -> None:
    """Begin a series of tests about `f`. Its path to the root must not change during them."""
    ancestry.token[0] += 1
    ancestry.top[0] = f


@inner
def is_above(ancestry: Ancestry, parent: Nodes, w: int) -> bool:
    """Is `w` the node in focus, or an ancestor of it?"""
    mark, token, mine, theirs = ancestry.mark, ancestry.token[0], ancestry.top[0], parent[w]
    theirs_token = -(token * len(mark) + w)
    while mine >= 0 and mark[w] != token:
        if mark[mine] == theirs_token or (theirs >= 0 and mark[theirs] == token):
            break  # The paths meet above w.
        if theirs >= 0:
            mark[theirs], theirs = theirs_token, parent[theirs]
        mark[mine], mine = token, parent[mine]
    ancestry.top[0] = mine
    return bool(mark[w] == token)
