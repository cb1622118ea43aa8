"""Simulated annealing within one window.

A move raises one node, or lowers a few and repairs the tree. Then it lowers every power that
it can. Metropolis's limit on the new total is drawn first, so most moves are dropped half done.
"""

import numpy as np

from mebp.algorithms.annealing.relaying import repair_by_paths
from mebp.algorithms.annealing.window import (
    ROOT,
    ROW,
    Window,
    accept,
    set_level,
    silence,
    spread,
    undo,
)
from mebp.compiling.jit import allocating, inner
from mebp.structures.bit_sets import Set, has, take
from mebp.structures.random_bits import Random, below, bits, exponential, uniform

LOWERING = 0.4  # of the moves on a transmitter; the others raise it
WITH_NEIGHBOURS = 0.3  # of those, how many also silence up to two transmitters nearby
PART_WAY = 0.3  # and how many stop short of silence
NOISE = 1.5  # the most by which a repair overstates a price, as a share of it
# Where some slots need not be reached
WITH_ANCESTORS = 0.3  # of the lowering moves also silence some of the transmitter's path
RECRUITING = 0.2  # of the moves on a slot outside the tree are tried


@allocating
def anneal_window(
    window: Window, random: Random, moves: int, temperature: float, keep_best: bool
) -> None:
    """End in the last state that was accepted, or else in the best."""
    # No state has been accepted in this window, so every slot counts as changed.
    window.best_total, window.accepted[0], window.changed = np.inf, -1, window.everyone
    _prune(window, random, window.everyone & ~ROOT, window.everyone, np.inf)
    accept(window)
    for _ in range(moves):
        limit = window.total + temperature * exponential(random)
        v = 1 + below(random, window.slots - 1)
        if window.level[v] and uniform(random) < LOWERING:
            raised = _lower_and_repair(window, random, v)
        elif has(window.covered, v):
            raised = _raise(window, random, v)
        elif uniform(random) < RECRUITING and _raise(window, random, v) > 0:
            raised = repair_by_paths(window, random, 1 << v, 0) | 1 << v
        else:
            continue
        if raised >= 0 and _settle(window, random, raised, limit):
            accept(window)
        else:
            undo(window)
    if keep_best:
        for v in range(window.slots):
            set_level(window, v, window.best[v])


@inner
def _raise(window: Window, random: Random, v: int) -> Set:
    """By a few levels as often as by many. Return the raised slots, or -1 if there is no move."""
    room = window.top[v] - window.level[v]
    if not room:
        return -1
    set_level(window, v, window.level[v] + 1 + below(random, min(room, 2 << below(random, 6))))
    return 1 << v


@inner
def _lower_and_repair(window: Window, random: Random, v: int) -> Set:
    """Repair as BIP would, with noise. Return the raised slots, or -1 if there is no way."""
    lowered = 1 << v
    if uniform(random) < WITH_NEIGHBOURS:
        about_half = bits(random) << 31 ^ bits(random)
        others = window.easy[v] & window.senders & about_half
        for _ in range(2):
            if others:
                w, others = take(others)
                set_level(window, w, 0)
                lowered |= 1 << w
    set_level(window, v, below(random, window.level[v]) if uniform(random) < PART_WAY else 0)
    if window.wanted != window.everyone:
        for _ in range(1 + below(random, 8) if uniform(random) < WITH_ANCESTORS else 0):
            v = window.parent[v]
            lowered |= 1 << v
            set_level(window, v, 0)
        return repair_by_paths(window, random, window.wanted, lowered)

    covered, raised, barred = spread(window, 0, ROOT), 0, 1 << v
    while covered != window.everyone:
        lost = window.everyone & ~covered
        sender, level = _cheapest_rise(window, random, covered & ~barred, lost, lowered)
        if sender < 0:
            return -1
        set_level(window, sender, level)
        covered = spread(window, covered, window.out[sender] & lost)
        raised, barred = raised | 1 << sender, 0
    return raised


@inner
def _cheapest_rise(
    window: Window, random: Random, allowed: Set, lost: Set, lowered: Set
) -> tuple[int, int]:
    """A slot and a level that reach a lost slot, or -1. Those just lowered seem dearer."""
    close = 0
    for u in range(ROW):
        close |= (window.easy[u] & lost != 0) << u
    rest = close & allowed if close & allowed else allowed
    least, sender, level = np.inf, -1, 0
    while rest:
        u, rest = take(rest)
        if window.reach[u, window.top[u] & 63] & lost:
            k = window.level[u] + 1
            while not window.reach[u, k & 63] & lost:
                k += 1
            extra = window.price[u, k & 63] - window.price[u, window.level[u] & 63]
            extra *= 1 + NOISE * uniform(random) + has(lowered, u)
            if extra < least:
                least, sender, level = extra, u, k
    return sender, level


@inner
def _settle(window: Window, random: Random, raised: Set, limit: float) -> bool:
    """Lower what the raised slots have made needless. Is the total then within the limit?"""
    # A new link relieves only those on the path to its head, and not on the path to its tail.
    relieved, spare, rest = 0, window.twice, raised
    while rest:
        u, rest = take(rest)
        heads = window.out[u] & ~window.reach[u, window.accepted[u] & 63]
        spare, upstream, heads = spare | heads, 0, heads & window.covered
        while heads:
            w, heads = take(heads)
            upstream |= window.upstream[w]
        relieved |= upstream & ~window.upstream[u]
    if raised & (raised - 1):  # A later step of the repair may have overtaken an earlier one.
        relieved |= raised
    if window.wanted != window.everyone:
        # A relay that was lowered may no longer need the message, nor may those before it.
        rest = window.changed & window.covered & ~window.wanted
        while rest:
            u, rest = take(rest)
            relieved |= window.upstream[u]
        spare |= ~window.wanted & (relieved | ~window.senders)
    return _prune(window, random, relieved, spare, limit)


@inner
def _prune(window: Window, random: Random, slots: Set, spare: Set, limit: float) -> bool:
    """Lower these slots as far as they go, unless the total cannot come within the limit.

    Only the slots in `spare` may have a second sender.
    """
    hope, rest = 0.0, slots
    while rest:
        v, rest = take(rest)
        saving = _most_saved(window, v, spare)
        hope, slots = hope + saving, slots & ~((saving == 0) << v)
    later = slots & -(1 << below(random, window.slots))  # begin anywhere, and wrap around
    slots &= ~later
    while slots | later:
        if window.total - hope > limit:
            return False
        if not later:
            later, slots = slots, 0
        v, later = take(later)
        hope -= _most_saved(window, v, spare)
        set_level(window, v, 0)
        covered, level = spread(window, 0, ROOT), 0
        while window.wanted & ~covered:
            level += 1
            covered = spread(window, covered, window.reach[v, level & 63] & ~covered)
        set_level(window, v, level)
        silence(window, window.senders & ~covered)
    return bool(window.total <= limit)


@inner
def _most_saved(window: Window, v: int, spare: Set) -> float:
    """The saving if `v` kept only the slots that have no second sender."""
    level, needed = window.level[v], window.out[v] & ~spare
    while level and not needed & ~window.reach[v, (level - 1) & 63]:
        level -= 1
    return float(window.price[v, window.level[v] & 63] - window.price[v, level & 63])
