"""A queue of nodes whose keys may fall: a knock-out tournament, replayed along one path."""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Nodes
from mebp.compiling.jit import inner


class Tournament(NamedTuple):
    """The least key wins, then the least `second`, then the lowest node."""

    key: Floats
    second: Floats
    winner: Nodes  # of each match, or -1. Match i follows 2i and 2i + 1; node u enters at n + u.


def new_tournament(n: int) -> Tournament:
    return Tournament(np.full(n, np.inf), np.full(n, np.inf), np.full(2 * n, -1, np.int32))


@inner
def first(queue: Tournament) -> int:
    """-1 if the queue is empty."""
    return int(queue.winner[1])


@inner
def lower(queue: Tournament, u: int, key: float, second: float) -> None:
    """Enter `u`, or move it up."""
    queue.key[u], queue.second[u], match = key, second, len(queue.key) + u
    while match and _better(queue, u, queue.winner[match]) == u:
        queue.winner[match], match = u, match >> 1


@inner
def withdraw(queue: Tournament, u: int) -> None:
    """It keeps its keys."""
    winner, match = queue.winner, len(queue.key) + u
    winner[match] = -1
    while match > 1 and winner[match >> 1] == u:
        winner[match >> 1], match = _better(queue, winner[match], winner[match ^ 1]), match >> 1


@inner
def _better(queue: Tournament, a: int, b: int) -> int:
    if a < 0 or b < 0:
        return max(a, b)
    return a if (queue.key[a], queue.second[a], a) < (queue.key[b], queue.second[b], b) else b
