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
