"""Cut a window out of a tree, and put it back.

Outside the window nothing changes. So a node inside keeps the power that its outside children
need, and reaches at no cost whatever the nodes that hang below those reach.
"""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.annealing.network import NEIGHBOURS, Topology
from mebp.algorithms.annealing.window import ROOT, ROW, Window, set_level
from mebp.arrays import Floats, Ints, Nodes
from mebp.compiling.jit import allocating, inner
from mebp.structures.bit_sets import CAPACITY, has, take
from mebp.structures.costs import link_cost
from mebp.structures.linked_tree import LinkedTree, move, prune_from
from mebp.structures.random_bits import Random, uniform

NEARLY_CRITICAL = 0.9  # of its parent's power; such a child brings its parent into the window


class Frame(NamedTuple):
    """How a window sits in the tree. A *relay* is an outside node that reaches into it."""

    node: Nodes  # in each slot
    old_parent: Nodes  # of each slot's node
    slot: Nodes  # of each node; 0 outside
    cost: Floats  # between slots
    relay: Nodes  # [v, w]: the relay below slot v that reaches slot w
    serial: Ints  # one element: it counts the windows, so that marks need no clearing
    tried: Ints  # the last window in which each node was tried as a relay
    traced: Ints  # the last in which its `anchor` was found
    anchor: Nodes  # the slot of its nearest ancestor in the window, or 0
    by_rank: Ints  # scratch, for sorting one slot's costs
    cost_by_rank: Floats


def new_frame(n: int) -> Frame:
    return Frame(
        node=np.zeros(ROW, np.int32),
        old_parent=np.zeros(ROW, np.int32),
        slot=np.zeros(n, np.int32),
        cost=np.zeros((ROW, ROW)),
        relay=np.zeros((ROW, ROW), np.int32),
        serial=np.zeros(1, np.int64),
        tried=np.zeros(n, np.int64),
        traced=np.zeros(n, np.int64),
        anchor=np.zeros(n, np.int32),
        by_rank=np.zeros(ROW, np.int64),
        cost_by_rank=np.zeros(ROW),
    )


@allocating
def cut_out(network: Topology, tree: LinkedTree, frame: Frame, window: Window, centre: int) -> None:
    frame.serial[0] += 1
    window.slots = _gather(network, tree, frame, centre)
    window.everyone = (1 << (window.slots - 1)) - 1 << 1 | ROOT
    for v in range(ROW):
        window.reach[v, 0] = window.level[v] = window.top[v] = window.easy[v] = 0
    _find_relays(network, tree, frame, window)
    window.senders, window.wanted = 0, ROOT
    for v in range(window.slots):
        set_level(window, v, _list_levels(network, tree, frame, window, v) if v else 0)
    window.total = 0.0
    for w in range(window.slots if window.wanted != window.everyone else 0):
        for v in range(ROW):
            cost = frame.cost[v, w] if 0 < v < window.slots else np.inf
            window.needed[w, v] = 0.0 if has(window.reach[v, 0], w) else cost


@inner
def _gather(network: Topology, tree: LinkedTree, frame: Frame, centre: int) -> int:
    """Fill the slots, breadth first from `centre`. Return how many are in use."""
    size, n = 1, len(frame.slot)
    if n < CAPACITY:
        for w in range(n):
            size = _admit(frame, size, w)
        return size
    size, v = _admit(frame, size, centre), 1
    while v < size < CAPACITY:
        x, v = frame.node[v], v + 1
        for w in network.near[x, :NEIGHBOURS]:
            size = _admit(frame, size, w)
        # Both ends of a link that sets a power, however far apart they are.
        if tree.critical[x] >= 0:
            size = _admit(frame, size, tree.critical[x])
        if tree.parent[x] >= 0 and tree.cost[x] >= NEARLY_CRITICAL * tree.power[tree.parent[x]]:
            size = _admit(frame, size, tree.parent[x])
    return size


@inner
def _admit(frame: Frame, size: int, w: int) -> int:
    if size == CAPACITY or frame.slot[w]:
        return size
    frame.node[size], frame.slot[w] = w, size
    return size + 1


@inner
def _find_relays(network: Topology, tree: LinkedTree, frame: Frame, window: Window) -> None:
    """Set what each slot reaches through them. Only parents and neighbours are tried."""
    for v in range(1, window.slots):
        inside = frame.node[v]
        if inside == network.source:
            window.reach[0, 0] |= 1 << v
        for i in range(NEIGHBOURS + 1):
            x = network.near[inside, i] if i < NEIGHBOURS else tree.parent[inside]
            if x < 0 or frame.slot[x] or frame.tried[x] == frame.serial[0] or tree.critical[x] < 0:
                continue
            frame.tried[x], reached = frame.serial[0], 0
            for w in range(1, window.slots):
                reached |= (link_cost(network.costs, x, frame.node[w]) <= tree.power[x]) << w
            if reached:
                anchor = _anchor(tree, frame, x)
                window.reach[anchor, 0] |= reached
                while reached:
                    w, reached = take(reached)
                    frame.relay[anchor, w] = x


@inner
def _anchor(tree: LinkedTree, frame: Frame, x: int) -> int:
    top = x
    while top >= 0 and not frame.slot[top] and frame.traced[top] != frame.serial[0]:
        top = tree.parent[top]
    anchor = 0 if top < 0 else frame.slot[top] if frame.slot[top] else frame.anchor[top]
    while x != top:
        frame.traced[x], frame.anchor[x], x = frame.serial[0], anchor, tree.parent[x]
    return int(anchor)


@inner
def _list_levels(network: Topology, tree: LinkedTree, frame: Frame, window: Window, v: int) -> int:
    """Set a slot's prices and reaches. Return the level that it has in the tree."""
    u, cost = frame.node[v], frame.cost[v]
    floor, ranks = _floor(tree, frame, u), 0
    window.wanted |= (network.wanted[u] or floor >= 0) << v
    floor, frame.old_parent[v] = max(floor, 0.0), tree.parent[u]
    for w in range(ROW):
        is_other = 0 < w < window.slots and w != v
        cost[w] = link_cost(network.costs, u, frame.node[w]) if is_other else np.inf
        frame.by_rank[w] = 0
    for w in range(1, window.slots):
        # Sorting by counting has no branches, runs on vector instructions, and merges ties.
        rank, own = 0, cost[w]
        for other in range(ROW):
            rank += cost[other] < own
        if own < np.inf:
            frame.by_rank[rank & 63] |= 1 << w
            frame.cost_by_rank[rank & 63], ranks = own, ranks | 1 << rank
    top, level, reach = 0, 0, window.reach[v, 0] & ~(1 << v)
    window.price[v, 0], window.reach[v, 0] = floor, reach
    while ranks:
        rank, ranks = take(ranks)
        price, further = frame.cost_by_rank[rank], reach | frame.by_rank[rank]
        if further != reach:
            top += price > floor
            reach = window.reach[v, top & 63] = further
            window.price[v, top & 63] = max(price, floor)
            level = top if price <= tree.power[u] else level
    window.top[v] = top
    return level


@inner
def _floor(tree: LinkedTree, frame: Frame, u: int) -> float:
    """The power that `u`'s children outside the window need, or -1 if it has none."""
    if tree.critical[u] >= 0 and not frame.slot[tree.critical[u]]:
        return float(tree.power[u])
    floor, child = -1.0, tree.first_child[u]
    while child >= 0:
        if not frame.slot[child]:
            floor = max(floor, tree.cost[child])
        child = tree.next[child]
    return floor


@allocating
def put_back(
    network: Topology, tree: LinkedTree, frame: Frame, window: Window, random: Random
) -> None:
    """Make a tree of the window's levels. Of two senders, the stronger tends to get the child."""
    covered, pending, v = ROOT, 0, 0
    if frame.slot[network.source]:
        covered |= 1 << int(frame.slot[network.source])
        pending = covered & ~ROOT
    while True:
        fresh, price = window.out[v] & ~covered, window.price[v, window.level[v]]
        covered, pending = covered | fresh, pending | fresh & window.senders
        while fresh:
            w, fresh = take(fresh)
            to = frame.node[v] if v and frame.cost[v, w] <= price else frame.relay[v, w]
            move(tree, frame.node[w], to, link_cost(network.costs, to, frame.node[w]))
        if not pending:
            break
        rest, strongest = pending, -1.0
        while rest:
            u, rest = take(rest)
            strength = window.price[u, window.level[u]] * uniform(random)
            if strength > strongest:
                v, strongest = u, strength
        pending &= ~(1 << v)
    for v in range(1, window.slots):
        frame.slot[frame.node[v]] = 0
        prune_from(tree, network.wanted, frame.node[v])
        prune_from(tree, network.wanted, frame.old_parent[v])
