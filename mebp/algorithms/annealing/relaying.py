"""Repair a window's multicast with whole paths, through the slots that need not be reached."""

import numpy as np

from mebp.algorithms.annealing.window import ROOT, ROW, Window, set_level, silence, spread
from mebp.compiling.jit import inner
from mebp.structures.bit_sets import Set, has
from mebp.structures.random_bits import Random, uniform

NOISE = 1.0  # the most by which a hop's price is overstated, as a share of it


@inner
def repair_by_paths(window: Window, random: Random, wanted: Set, lowered: Set) -> Set:
    """As MIPF would, with noise. Return the raised slots, or -1 if there is no way."""
    covered, raised = spread(window, 0, ROOT), 0
    for u in range(ROW):
        window.weight[u] = 1 + NOISE * uniform(random) + has(lowered, u)
    while wanted & ~covered:
        lost = wanted & ~covered
        sender = u = _nearest_covered(window, covered, lost)
        if sender < 0:
            return -1
        while not has(lost, u):
            level, w = window.level[u], window.towards[u]
            while not has(window.reach[u, level & 63], w):
                level += 1
            raised |= (level > window.level[u]) << u
            set_level(window, u, level)
            u = w
        covered = spread(window, covered, window.out[sender] & ~covered)
    silence(window, window.senders & ~covered)
    return raised


@inner
def _nearest_covered(window: Window, covered: Set, lost: Set) -> int:
    """Dijkstra's algorithm, backwards from the lost slots. A hop costs only its extra power."""
    for u in range(ROW):
        window.distance[u] = 0.0 if has(lost, u) else np.inf
        window.paid[u] = window.price[u, window.level[u] & 63]
    unsettled = window.everyone
    while True:
        w, least = -1, np.inf
        for u in range(ROW):
            if has(unsettled, u) and window.distance[u] < least:
                w, least = u, window.distance[u]
        if w < 0 or has(covered, w):
            return w
        unsettled &= ~(1 << w)
        for u in range(ROW):
            offer = least + max(window.needed[w, u] - window.paid[u], 0.0) * window.weight[u]
            window.towards[u] = w if offer < window.distance[u] else window.towards[u]
            window.distance[u] = min(window.distance[u], offer)
