"""Who reaches whom under a starting tree.

No search raises a power, so this list is made once and then filtered by the current powers.
It is all that the searches know of an instance, whether that is points or a matrix.
"""

from typing import Any, NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints, Nodes
from mebp.compiling.jit import allocating, inner, kernel
from mebp.structures.index import Index
from mebp.structures.kdtree import is_coincident, list_in_range, node_cost


class Arcs(NamedTuple):
    """Node u's arcs are those from first[u] to last[u] - 1."""

    first: Nodes
    last: Nodes
    node: Nodes  # the other end
    cost: Floats


class Reach(NamedTuple):
    """Nodes are numbered in the index's order. Wherever the rules say "lowest", `ids` decides.

    Silent nodes of a coincident leaf all reach each other, unless there is a fixed cost. That
    would take quadratic room, so they share one outward list, and appear in no inward list.
    """

    ids: Nodes
    place: Nodes  # the inverse of ids
    parent: Nodes
    power: Floats
    rank: Nodes  # the height of each node's subtree
    outward: Arcs  # whom u reaches: the dearest first, and among equals the lowest id
    inward: Arcs  # who reaches w, in no order
    coincident: Nodes  # (n, 2): the range of nodes in u's leaf, if that is coincident


def reach_of(links: Index | Floats, parent_by_id: Ints, room: int) -> Reach | None:
    """From the index of points or from a matrix. None if the arcs do not fit in `room`."""
    listing: Any = _of_points if isinstance(links, Index) else _of_matrix
    fits, (nodes, outward, inward, coincident) = listing(links, parent_by_id, room)
    return Reach._make((*nodes, Arcs(*outward), Arcs(*inward), coincident)) if fits else None


@allocating
def _as_plain_tuples(reach: Reach) -> Any:
    return reach[:5], reach.outward[:], reach.inward[:], reach.coincident


@inner
def shares_list(reach: Reach, u: int) -> bool:
    return bool(reach.coincident[u, 1] and reach.power[u] == 0)


@kernel
def _of_points(index: Index, parent_by_id: Ints, room: int) -> tuple[bool, Any]:
    tree, n = index.tree, len(index.place)
    reach, stack = _empty(tree.ids, index.place, parent_by_id, room), np.empty(2 * n, np.int32)
    power, (first, last, head, cost) = reach.power, reach.outward
    for w, u in enumerate(reach.parent):
        if u >= 0:
            power[u] = max(power[u], node_cost(tree, u, w))

    used = shared = 0
    for u in range(n):
        if used + 2 * n > room:
            return False, _as_plain_tuples(reach)
        begin, end = tree.begin[tree.leaf[u]], tree.end[tree.leaf[u]]
        if u == begin and is_coincident(tree, tree.leaf[u]) and not tree.loss.fixed_cost:
            shared, used = used, _share(index, reach, begin, end, stack, used)
        if shares_list(reach, u):
            first[u], last[u] = shared, shared + end - begin
            continue
        first[u] = used
        if power[u] < index.horizon[u]:
            for i in range(index.first[u], index.first[u + 1]):
                head[used], cost[used] = index.near[i], index.cost[i]
                used += index.cost[i] <= power[u]
        else:
            used = list_in_range(tree, u, power[u], stack, head, cost, used)
        last[u] = used
    _finish(reach)
    return True, _as_plain_tuples(reach)


@inner
def _share(index: Index, reach: Reach, begin: int, end: int, stack: Nodes, used: int) -> int:
    """Append a coincident leaf's shared list."""
    head, cost = reach.outward.node, reach.outward.cost
    if list_in_range(index.tree, begin, 0.0, stack, head, cost, used) - used >= end - begin:
        return used  # A cost to some other spot underflows to 0, so the list would lack it.
    for w in range(begin, end):
        head[used + w - begin], cost[used + w - begin] = w, 0.0
        reach.coincident[w, 0], reach.coincident[w, 1] = begin, end
    return used + end - begin


@kernel
def _of_matrix(matrix: Floats, parent: Ints, room: int) -> tuple[bool, Any]:
    n = len(parent)
    ids = np.empty(n, np.int32)
    for u in range(n):
        ids[u] = u
    reach = _empty(ids, ids, parent, room)
    power, (first, last, head, cost) = reach.power, reach.outward
    for w, u in enumerate(parent):
        if u >= 0:
            power[u] = max(power[u], matrix[u, w])

    used = 0
    for u in range(n):
        if used + n > room:
            return False, _as_plain_tuples(reach)
        first[u], limit = used, power[u]
        for w in range(n):
            if matrix[u, w] <= limit and w != u:
                head[used], cost[used] = w, matrix[u, w]
                used += 1
        last[u] = used
    _finish(reach)
    return True, _as_plain_tuples(reach)


@allocating
def _empty(ids: Nodes, place: Nodes, parent_by_id: Ints, room: int) -> Reach:
    n = len(ids)
    parent = np.empty(n, np.int32)
    for w in range(n):
        u = parent_by_id[ids[w]]
        parent[w] = place[u] if u >= 0 else -1
    coincident = np.zeros((n, 2), np.int32)
    outward, inward = _no_arcs(n, room), _no_arcs(n, room)
    return Reach(ids, place, parent, np.zeros(n), _ranks(parent), outward, inward, coincident)


@allocating
def _ranks(parent: Nodes) -> Nodes:
    """A node passes its rank up once all its children have."""
    rank, waiting = np.zeros(len(parent), np.int32), np.zeros(len(parent), np.int32)
    for v in parent:
        if v >= 0:
            waiting[v] += 1
    for leaf in range(len(parent)):
        w = leaf
        while waiting[w] == 0 and parent[w] >= 0:
            v = parent[w]
            rank[v] = max(rank[v], rank[w] + 1)
            waiting[w], waiting[v] = -1, waiting[v] - 1
            w = v
    return rank


@allocating
def _no_arcs(n: int, room: int) -> Arcs:
    first, last = np.zeros(n, np.int32), np.zeros(n, np.int32)
    return Arcs(first, last, np.empty(room, np.int32), np.empty(room))


@allocating
def _finish(reach: Reach) -> None:
    """Sort the outward lists, and turn them around into the inward ones."""
    outward, inward, n = reach.outward, reach.inward, len(reach.ids)
    for u in range(n):
        if not shares_list(reach, u):
            _sort(outward, reach.ids, outward.first[u], outward.last[u])
            for arc in range(outward.first[u], outward.last[u]):
                inward.last[outward.node[arc]] += 1
    used = 0
    for w in range(n):
        inward.first[w], inward.last[w], used = used, used, used + inward.last[w]
    for u in range(n):
        if not shares_list(reach, u):
            for arc in range(outward.first[u], outward.last[u]):
                w = outward.node[arc]
                inward.node[inward.last[w]], inward.cost[inward.last[w]] = u, outward.cost[arc]
                inward.last[w] += 1


@inner
def _sort(arcs: Arcs, ids: Nodes, first: int, last: int) -> None:
    """Shell sort: plain insertion for the usual handful, and not quadratic for a million."""
    head, cost, gap = arcs.node, arcs.cost, 1
    while 4 * gap < last - first:
        gap = gap * 9 // 4 + 2
    while gap:
        for i in range(first + gap, last):
            w, price, j = head[i], cost[i], i - gap
            while j >= first and (cost[j] < price or (cost[j] == price and ids[head[j]] > ids[w])):
                head[j + gap], cost[j + gap] = head[j], cost[j]
                j -= gap
            head[j + gap], cost[j + gap] = w, price
        gap = max(1, (gap - 1) * 4 // 9) if gap > 1 else 0
