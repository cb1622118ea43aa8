"""Give a tree a few transmitters of great range, which no window could see.

A disc is estimated to save each node's *share* of its parent's power, and to cost its level and the
route to its centre. The estimate is rough, so there are many drafts, and the race judges them.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mebp.algorithms.annealing.network import Topology
from mebp.algorithms.annealing.routes import Routes, routes_from_source, shorten
from mebp.algorithms.anytime import AnytimeRun
from mebp.arrays import Floats, Ints
from mebp.compiling.jit import inner, kernel
from mebp.structures.costs import link_cost, total
from mebp.structures.linked_tree import LinkedTree, linked_tree, relink
from mebp.structures.parents import adopt_within
from mebp.structures.random_bits import Random, below, exponential, fraction

CENTRES = 24  # tried anywhere, and then twice as many ever nearer the best
SMALLEST = 40  # nodes' worth of power; smaller discs are left to the windows
ROUTE_OUTSIDE = 0.3  # how much of a route is charged outside its disc, where others use it too
NOISE = 0.5  # on a variation's estimates, in mean shares, times the root of a disc's radius
CAPPED = 0.2  # how many of the variations do without the largest discs
DRAFTS_BY = 0.8  # of the run, which leaves time to mend the rims


class Draft(NamedTuple):
    """A tree that is being given its discs."""

    tree: LinkedTree
    routes: Routes  # from the source, or from any disc so far
    share: Floats
    outside: Ints  # begins with the nodes that are in no disc
    noise: float
    highest: float  # level that a disc may have


def drafts(network: Topology, parent: Ints, run: AnytimeRun, random: Random) -> Iterator[Ints]:
    """Copies of the tree with discs: first those that seem best, and then variations."""
    if run.progress >= DRAFTS_BY:
        return
    n, plain = len(parent), linked_tree(network.costs, parent)
    share = np.append(0, plain.power)[parent + 1] / np.bincount(parent + 1)[parent + 1]
    length, via = routes_from_source(network, plain)
    worth, noise, highest = 1.0, 0.0, math.inf
    while run.progress < DRAFTS_BY:
        routes, left = Routes(length.copy(), via.copy()), n
        tree = linked_tree(network.costs, parent.copy())
        draft = Draft(tree, routes, share * worth, np.arange(n), noise, highest)
        while left and run.progress < DRAFTS_BY:
            run.steps += 1 + left // 500
            left = _add_best_disc(network, draft, left, random)
        yield tree.parent
        # The fewer the nodes, the more is down to luck, and the bolder the variations.
        worth, noise = 0.95 + fraction(random) * (0.05 + 4 / math.sqrt(n)), NOISE
        is_capped = fraction(random) < CAPPED
        highest = total(plain.power) * (0.1 + fraction(random) / 2) if is_capped else math.inf


@kernel
def _add_best_disc(network: Topology, draft: Draft, left: int, random: Random) -> int:
    """`left` nodes are outside. Return how many are then, or 0 if no disc seems to pay."""
    costs, parent, (length, via) = network.costs, draft.tree.parent, draft.routes
    centre, level = _choose(network, draft, draft.outside[:left], np.empty(left + 1), random)
    if centre < 0:
        return 0
    # A route begins at a node whose ancestors are all in discs or on routes: it closes no cycle.
    x, on_route = centre, np.empty(len(via), np.bool_)
    while via[x] >= 0:
        parent[x], x = via[x], via[x]
    adopt_within(costs, parent, centre, level, on_route)
    still = 0
    for i in range(left):
        w = draft.outside[i]
        if on_route[w] or parent[w] == centre:
            length[w], via[w] = 0.0, -1
        else:
            draft.outside[i], draft.outside[still] = draft.outside[still], w
            still += 1
    relink(costs, draft.tree)
    shorten(network, draft.tree, draft.routes, draft.outside[still:left])
    return still


@inner
def _choose(
    network: Topology, draft: Draft, outside: Ints, bins: Floats, random: Random
) -> tuple[int, float]:
    """A good centre and its level, or -1 if none gains."""
    worth, left = 0.0, len(outside)
    for w in outside:
        worth += draft.share[w]
    if worth < 1e-300:  # too few digits to divide it into bins
        return -1, 0.0
    best, most, best_level, draws = -1, -np.inf, 0.0, 1.0
    for attempt in range(3 * CENTRES):
        u, least = outside[below(random, left)], np.inf
        if attempt >= CENTRES and best >= 0:  # The nearest of ever more random nodes closes in.
            draws = min(draws * (1 + 3 / CENTRES), left / 4)
            for _ in range(int(draws)):
                w = outside[below(random, left)]
                if w != best and link_cost(network.costs, best, w) < least:
                    u, least = w, link_cost(network.costs, best, w)
        gain, shares = _estimate(network, draft, outside, bins, u, worth / left)
        gain += draft.noise * exponential(random) * np.sqrt(np.sqrt(shares)) * (worth / left)
        if gain > most:
            best, most, best_level = u, gain, shares * (worth / left)
    return (best if most > 0 else -1), best_level


@inner
def _estimate(
    network: Topology, draft: Draft, outside: Ints, bins: Floats, u: int, mean_share: float
) -> tuple[float, int]:
    """The greatest gain of a disc around `u`, and its level in mean shares."""
    costs, (length, via), last, per_cost = network.costs, draft.routes, len(outside), 1 / mean_share
    for b in range(last + 1):
        bins[b] = 0.0
    for w in outside:
        bins[np.uint32(min(link_cost(costs, u, w) * per_cost, last))] += draft.share[w]
    x = u
    while via[x] >= 0:
        rest_of_hop = (1 - ROUTE_OUTSIDE) * (length[x] - length[via[x]])
        bins[np.uint32(min(link_cost(costs, u, x) * per_cost, last))] -= rest_of_hop
        x = via[x]
    gain, most, best = -ROUTE_OUTSIDE * length[u], -np.inf, 0
    smallest = min(SMALLEST, len(via) // 10)
    for b in range(int(min(last, draft.highest * per_cost))):
        gain += bins[b] - mean_share
        if gain > most and b >= smallest:
            most, best = gain, b + 1
    return most, best
