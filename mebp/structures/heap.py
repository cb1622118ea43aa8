"""A binary heap of nodes, ordered by a key and then by two tie-breakers kept for each node."""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints, Nodes
from mebp.compiling.jit import allocating, inner


class Heap(NamedTuple):
    key: Floats  # by place in the heap; key[0] is infinite when it is empty
    node: Nodes
    size: Ints  # one element
    second: Floats  # by node
    third: Ints


@allocating
def new_heap(n: int) -> Heap:
    key, node, size = np.empty(n), np.empty(n, np.int32), np.zeros(1, np.int64)
    key[0] = np.inf
    return Heap(key, node, size, np.empty(n), np.empty(n, np.int64))


@inner
def clear(heap: Heap) -> None:
    heap.size[0], heap.key[0] = 0, np.inf


@inner
def push(heap: Heap, node: int, key: float, second: float, third: int) -> None:
    heap.second[node], heap.third[node] = second, third
    heap.size[0] += 1
    _rise(heap, heap.size[0] - 1, key, node)


@inner
def pop(heap: Heap) -> int:
    """Remove and return the first node."""
    first, size = heap.node[0], heap.size[0] - 1
    heap.size[0] = size
    if not size:
        clear(heap)
        return int(first)
    # The last entry belongs near the bottom: move the hole all the way down, and rise from there.
    hole, child = 0, 1
    while child + 1 < size:
        if heap.key[child] == heap.key[child + 1]:
            child += _wins_tie(heap, heap.node[child + 1], heap.node[child])
        else:
            child += heap.key[child + 1] < heap.key[child]
        heap.key[hole], heap.node[hole] = heap.key[child], heap.node[child]
        hole, child = child, 2 * child + 1
    if child < size:
        heap.key[hole], heap.node[hole] = heap.key[child], heap.node[child]
        hole = child
    _rise(heap, hole, heap.key[size], heap.node[size])
    return int(first)


@inner
def _rise(heap: Heap, hole: int, key: float, node: int) -> None:
    while hole:
        up = (hole - 1) >> 1
        if key > heap.key[up] or (key == heap.key[up] and _wins_tie(heap, heap.node[up], node)):
            break
        heap.key[hole], heap.node[hole] = heap.key[up], heap.node[up]
        hole = up
    heap.key[hole], heap.node[hole] = key, node


@inner
def _wins_tie(heap: Heap, a: int, b: int) -> bool:
    if heap.second[a] != heap.second[b]:
        return bool(heap.second[a] < heap.second[b])
    return bool(heap.third[a] <= heap.third[b])
