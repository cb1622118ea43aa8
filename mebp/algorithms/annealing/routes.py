"""Cheap routes to every node, over the links to neighbours and those of a tree."""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.annealing.network import Topology
from mebp.arrays import Floats, Ints
from mebp.compiling.jit import kernel
from mebp.structures.costs import link_cost
from mebp.structures.heap import new_heap, pop, push
from mebp.structures.linked_tree import LinkedTree


class Routes(NamedTuple):
    length: Floats
    via: Ints  # the node before each one, or -1 where a route begins


def routes_from_source(network: Topology, tree: LinkedTree) -> Routes:
    routes = Routes(np.full(len(tree.parent), np.inf), np.full(len(tree.parent), -1))
    routes.length[network.source] = 0
    shorten(network, tree, routes, np.array([network.source]))
    return routes


@kernel
def shorten(network: Topology, tree: LinkedTree, routes: Routes, origins: Ints) -> None:
    """Dijkstra's algorithm, from nodes whose length has just become 0."""
    n, neighbours = network.near.shape
    # The heap cannot lower a key, so it holds links: u's to its neighbours, then its parent's to u.
    links = neighbours + 1
    heap = new_heap(n * links)
    begun = 0
    while begun < len(origins) or heap.size[0]:
        if begun < len(origins):
            u, begun = origins[begun], begun + 1
        else:
            length = heap.key[0]
            tail, i = divmod(pop(heap), links)
            u = network.near[tail, i] if i < neighbours else tail
            if length > routes.length[u]:
                continue
        i, child = 0, tree.first_child[u]
        while i < neighbours or child >= 0:
            if i < neighbours:
                w, link, i = network.near[u, i], u * links + i, i + 1
            else:
                w, link, child = child, child * links + neighbours, tree.next[child]
            length = routes.length[u] + link_cost(network.costs, u, w)
            if length < routes.length[w]:
                routes.length[w], routes.via[w] = length, u
                push(heap, link, length, 0.0, link)
