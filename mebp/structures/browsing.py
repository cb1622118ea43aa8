"""Distance browsing: a nearest-outside search that goes on from where it stopped.

One node's range can take in most of a network, a node at a time: that is usual when alpha is below
the dimension. A fresh search for each would walk the whole edge of that range again.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Ints
from mebp.compiling.jit import allocating, inner
from mebp.structures.heap import Heap, clear, new_heap, pop, push
from mebp.structures.kdtree import KDTree, cell_cost, node_cost
from mebp.structures.outside import Outside, is_outside


class Browser(NamedTuple):
    heap: Heap  # by cost from the owner: nodes, and cells under the numbers from n on
    owner: Ints  # one element


@allocating
def new_browser(tree: KDTree) -> Browser:
    return Browser(new_heap(len(tree.ids) + len(tree.left)), np.full(1, -1))


@inner
def browse(browser: Browser, outside: Outside, tree: KDTree, u: int) -> tuple[int, float]:
    """The nearest outside node and its cost, or (-1, inf) if none is in range."""
    heap, n = browser.heap, len(tree.ids)
    if browser.owner[0] != u:
        browser.owner[0] = u
        clear(heap)
        push(heap, n, 0.0, 0.0, -1)
    while heap.node[0] >= n or not is_outside(outside, heap.node[0]):
        if heap.key[0] == np.inf:
            break
        cell = pop(heap) - n
        if cell < 0 or not outside.remaining[cell]:
            continue
        if tree.left[cell]:
            for half in range(tree.left[cell], tree.left[cell] + 2):
                push(heap, n + half, cell_cost(tree, u, half), 0.0, -1)
        else:
            for w in range(tree.begin[cell], tree.end[cell]):
                if is_outside(outside, w):
                    push(heap, w, node_cost(tree, u, w), 0.0, tree.ids[w])
    return heap.node[0] if heap.key[0] < np.inf else -1, heap.key[0]
