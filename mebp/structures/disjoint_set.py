"""Union-find, in which the caller chooses each set's root."""

import numpy as np

from mebp.arrays import Nodes
from mebp.compiling.jit import allocating, inner


@allocating
def singletons(n: int) -> Nodes:
    link = np.empty(n, np.int32)
    for x in range(n):
        link[x] = x
    return link


@inner
def find(link: Nodes, x: int) -> int:
    while link[x] != x:
        link[x] = link[link[x]]
        x = link[x]
    return x


@inner
def attach(link: Nodes, root: int, to: int) -> None:
    """Merge the set of `root` into the set that holds `to`."""
    link[root] = to
