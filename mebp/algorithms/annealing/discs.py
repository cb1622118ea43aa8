"""Choose a few transmitters of great range, which no window could see.

The choice is an estimate. A disc is taken to save each node's *share* of its parent's power, and
to cost its level and the route to its centre.
"""

from typing import NamedTuple

import numpy as np

from mebp.algorithms.annealing.network import Network
from mebp.algorithms.annealing.routes import Routes, shorten
from mebp.arrays import Flags, Floats, Ints
from mebp.compiling.jit import inner, kernel
from mebp.structures.costs import link_cost
from mebp.structures.parents import adopt_within
from mebp.structures.random_bits import Random, below, exponential


class Draft(NamedTuple):
    """A tree that is being given its discs."""

    parent: Ints
    routes: Routes  # from the source, or from any disc so far
    share: Floats
    outside: Ints  # begins with the nodes that are in no disc
    bins: Floats
    spared: Flags


@kernel
def choose_disc(
    network: Network, draft: Draft, left: int, random: Random, noise: float, cap: float, T
) -> tuple[int, float]:
    """A good centre among the `left` nodes outside, and its level; or -1 if none seems to pay."""
    worth = 0.0
    for w in draft.outside[:left]:
        worth += draft.share[w]
    best, most, best_level, around, nearest = -1, 0.0, 0.0, -1, -np.inf
    if not worth > 1e-300:
        return best, best_level
    tries = int(T[8])
    draws = 1.0
    for attempt in range(3 * tries):
        # The nearest to the best so far of ever more random nodes: the search closes in.
        u, least = draft.outside[below(random, left)], np.inf
        if attempt >= tries and around >= 0:
            draws = min(draws * (1 + T[15] / tries), left / 4)
            for _ in range(int(draws)):
                w = draft.outside[below(random, left)]
                if w != around and link_cost(network.costs, around, w) < least:
                    u, least = w, link_cost(network.costs, around, w)
        gain, level = _estimate(network, draft, left, u, worth, cap, T)
        gain += noise * exponential(random) * np.sqrt(np.sqrt(level * left / worth)) * worth / left
        if gain > nearest:
            around, nearest = u, gain
        if gain > most:
            best, most, best_level = u, gain, level
    return best, best_level


@inner
def _estimate(
    network: Network, draft: Draft, left: int, u: int, worth: float, cap: float, T
) -> tuple[float, float]:
    """The greatest gain of a disc around `u`, and its level."""
    bins, count = draft.bins, left
    per_cost = count / worth
    for b in range(count + 1):
        bins[b] = 0.0
    for w in draft.outside[:left]:
        bins[np.uint32(min(link_cost(network.costs, u, w) * per_cost, count))] += draft.share[w]
    x, saved = u, -T[9] * draft.routes.length[u]
    while draft.routes.via[x] >= 0:  # Outside the disc, the route is of use to others too.
        via = draft.routes.via[x]
        hop = draft.routes.length[x] - draft.routes.length[via]
        bins[np.uint32(min(link_cost(network.costs, u, x) * per_cost, count))] -= T[10] * hop
        x = via
    most, best, width = -np.inf, 0, worth / count
    for b in range(min(count, int(cap * count))):
        saved += bins[b] - width
        gain = saved + T[16] * width * np.sqrt(b)
        if gain > most and b >= T[11]:
            most, best = gain, b + 1
    return most, best * width


@kernel
def add_disc(network: Network, draft: Draft, left: int, centre: int, level: float) -> int:
    """Return how many nodes are then left outside."""
    routes, x = draft.routes, centre
    while routes.via[x] >= 0:
        draft.parent[x], x = routes.via[x], routes.via[x]
    adopt_within(network.costs, draft.parent, centre, level, draft.spared)
    still = 0
    for i in range(left):
        w = draft.outside[i]
        if (
            draft.spared[w]
            or (draft.parent[w] == centre
            and link_cost(network.costs, centre, w) <= level)
        ):
            routes.length[w], routes.via[w] = 0.0, -1
        else:
            draft.outside[i], draft.outside[still] = draft.outside[still], w
            still += 1
    shorten(network, draft.parent, routes, draft.outside[still:left])
    return still
