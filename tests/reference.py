"""The algorithms as their rules read, on a plain list-of-lists cost matrix. Slow and obvious."""

import math
from collections import Counter


def powers(cost, parent):
    power = [0.0] * len(parent)
    for w, u in enumerate(parent):
        if u >= 0:
            power[u] = max(power[u], cost[u][w])
    return power


def path_to_root(parent, f):
    return [] if f < 0 else [f, *path_to_root(parent, parent[f])]


def children(parent, v):
    return [w for w, u in enumerate(parent) if u == v]


def critical_children(cost, parent, v):
    power = powers(cost, parent)[v]
    return [w for w in children(parent, v) if cost[v][w] == power]


def could_adopt(cost, parent, w):
    """The nodes outside w's subtree, other than its parent, that reach it."""
    power = powers(cost, parent)
    return [
        f
        for f in range(len(parent))
        if cost[f][w] <= power[f] and f != parent[w] and w not in path_to_root(parent, f)
    ]


def grow(cost, source, kind):
    n = len(cost)
    parent, power, distance = {source: -1}, [0.0] * n, {source: 0.0}
    price = {
        "bip": lambda u, w: cost[u][w] - power[u],
        "mst": lambda u, w: cost[u][w],
        "spt": lambda u, w: cost[u][w] + distance[u],
    }[kind]
    while len(parent) < n:
        outside = [w for w in range(n) if w not in parent]
        _, link, w, u = min((price(u, w), cost[u][w], w, u) for u in parent for w in outside)
        parent[w], power[u], distance[w] = u, max(power[u], link), distance[u] + link
    return [parent[w] for w in range(n)]


def sweep(cost, start, critical_only=False):
    """The parents, arc exchanges, node checks and rounds."""
    parent, n, exchanges, rounds = list(start), len(start), 0, 0
    while True:
        before, rounds = exchanges, rounds + 1
        for f in range(n):
            power, above = powers(cost, parent), path_to_root(parent, f)
            reached = [
                w for w in range(n) if cost[f][w] <= power[f] and w not in above and parent[w] != f
            ]
            for move in [[w] for w in reached] if critical_only else [reached]:
                trial = [f if w in move else u for w, u in enumerate(parent)]
                if math.fsum(powers(cost, trial) + [-p for p in power]) < 0:
                    parent, exchanges = trial, exchanges + len(move)
                    break
        if exchanges == before:
            return parent, exchanges, n * rounds, rounds


def sweep_critical(cost, start):
    return sweep(cost, start, critical_only=True)


def bus(cost, start, moves=None):
    """The parents, arc exchanges, node checks and rounds. `moves` counts each node's moves."""
    parent, moves = list(start), Counter() if moves is None else moves

    def rank(v):
        return max((rank(w) + 1 for w in children(start, v)), default=0)

    order = sorted(range(len(start)), key=lambda v: (rank(v), v))
    for i, v in enumerate(order):
        while rank(v) and children(parent, v):
            w = critical_children(cost, parent, v)[0]
            eligible = could_adopt(cost, parent, w)
            if not eligible:
                break
            fixed = [f for f in eligible if f in order[:i]]
            parent[w] = min(fixed) if fixed else max(eligible, key=order.index)
            moves[w] += 1
    return parent, moves.total(), len(set(start) - {-1}), 1


def gain(cost, before, after):
    return math.fsum(powers(cost, before) + [-p for p in powers(cost, after)])


def lowers(cost, before, after):
    return gain(cost, before, after) > 1e-12 * sum(powers(cost, before))


def ewma(cost, source):
    nodes, mst = range(len(cost)), grow(cost, source, "mst")
    mst_power, parent, sent = powers(cost, mst), {source: -1}, set()
    while uncovered := [w for w in nodes if w not in parent]:
        needed = {mst[w]: [x for x in uncovered if mst[x] == mst[w]] for w in uncovered}
        offers = []
        for u in parent.keys() - sent:
            if u not in needed and u in mst:
                continue
            own = mst_power[u] if u in needed else 0.0
            levels = {cost[u][w] for w in uncovered if own <= cost[u][w] < math.inf}
            due = [(max(cost[u][w] for w in needed[v]), mst_power[v]) for v in needed if v != u]
            for level in levels | ({own} if u in needed else set()):
                saved = [power for reach, power in due if reach <= level]
                offers.append((-math.fsum([*saved, own, -level]), level, u))
        loss, level, u = min(offers)
        if loss >= 0:
            level, u = min((mst_power[v], v) for v in needed if v in parent)
        sent.add(u)
        parent |= {w: u for w in uncovered if cost[u][w] <= level}
    return [parent[w] for w in nodes]


def hand_over(cost, parent, v, leaving):
    """The tree after v's children have moved one by one, or None if one has nowhere to go."""
    parent = list(parent)
    for w in leaving:
        power = powers(cost, parent)
        offers = [
            (max(cost[f][w] - power[f], 0), cost[f][w], f)
            for f in range(len(parent))
            if f != v and cost[f][w] < math.inf and w not in path_to_root(parent, f)
        ]
        if not offers:
            return None
        parent[w] = min(offers)[2]
    return parent


def shrink(cost, start, r=1):
    parent, before = list(start), None
    while parent != before:
        before = parent
        for v in range(len(parent)):
            dearest = sorted(children(parent, v), key=lambda w: (-cost[v][w], w))
            for d in range(1, min(r, len(dearest)) + 1):
                trial = hand_over(cost, parent, v, dearest[:d])
                if trial and lowers(cost, parent, trial):
                    parent = trial
                    break
    return parent


def less(cost, start):
    parent = list(start)
    while True:
        moves = []
        for u, row in enumerate(cost):
            above = path_to_root(parent, u)
            for level in set(row) - {math.inf}:
                trial = [v if w in above or row[w] > level else u for w, v in enumerate(parent)]
                moves.append((-gain(cost, parent, trial), u, level, trial))
        if not lowers(cost, parent, best := min(moves)[3]):
            return parent
        parent = best


def pruned(parent, destinations):
    kept = {u for w in destinations for u in path_to_root(parent, w)}
    return [u if w in kept else -1 for w, u in enumerate(parent)]


def among(cost, nodes):
    return [[cost[u][w] for w in nodes] for u in nodes]


def paths_first(cost, source, destinations, kind):
    """A fresh run of Dijkstra's algorithm from the whole tree, for each path."""
    n, parent = len(cost), {source: -1}
    while missing := set(destinations) - set(parent):
        power = powers(cost, [parent.get(w, -1) for w in range(n)])
        credit = power if kind == "mipf" else [0.0] * n
        distance, before = dict.fromkeys(parent, 0.0), {}
        while not missing & set(distance):
            price, _, w, u = min(
                (distance[u] + max(link - credit[u], 0), 0 if link < credit[u] else link, w, u)
                for u in distance
                for w, link in enumerate(cost[u])
                if w not in distance
            )
            distance[w], before[w] = price, u
        while w not in parent:
            parent[w], w = before[w], before[w]
    return [parent.get(w, -1) for w in range(n)]


def radio_cost(length, alpha, max_range=math.inf, fixed_cost=0, levels=None):
    if length > max_range:
        return math.inf
    if levels:
        step = max_range / levels
        length = step * max(1, math.ceil(length / step - 1e-9))
    return length**alpha + fixed_cost
