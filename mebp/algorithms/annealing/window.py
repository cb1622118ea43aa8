"""A small multicast problem, in which a set of nodes is one machine word.

Its nodes sit in *slots*, and each picks one of its *levels*. Slot 0 stands for the source, and for
all that hangs below it outside the window. A state is valid if slot 0 reaches all that are
*wanted*: the destinations, and the nodes with children outside the window. The others may relay.

Levels are masked with `& 63` where they index, which spares numba its test for a negative index.
"""

from typing import Any

import numpy as np

from mebp.compiling.jit import inner
from mebp.structures.bit_sets import CAPACITY, Set, take

ROOT = 1  # the set of slot 0
ROW = CAPACITY + 1
WITHIN_EASY_REACH = 6  # levels above a slot's own

#: A record rather than a tuple of arrays: one pointer and fixed offsets make the moves faster.
Window = Any
_FIELDS = [
    # The problem
    ("slots", np.int64),  # how many are in use
    ("everyone", np.int64),
    ("wanted", np.int64),
    ("top", np.int64, ROW),  # each slot's highest level
    ("price", np.float64, (ROW, ROW)),  # by slot and level, rising
    ("reach", np.int64, (ROW, ROW)),
    # The state
    ("level", np.int64, ROW),
    ("out", np.int64, ROW),  # whom each slot reaches at its level
    ("easy", np.int64, ROW),  # and whom a few levels higher
    ("senders", np.int64),  # the slots that reach anyone
    ("total", np.float64),
    ("changed", np.int64),  # the slots whose level may differ from the accepted one
    # The last accepted state
    ("accepted", np.int64, ROW),
    ("accepted_total", np.float64),
    ("covered", np.int64),  # the slots that get the message
    ("twice", np.int64),  # those that two others reach
    ("parent", np.int64, ROW),
    ("upstream", np.int64, ROW),  # for each slot, those whose highest level lies on its path
    # The best state
    ("best", np.int64, ROW),
    ("best_total", np.float64),
    # For the search for a path, if some slots are not wanted
    ("needed", np.float64, (ROW, ROW)),  # [w, v]: the power at which v reaches w
    ("paid", np.float64, ROW),
    ("weight", np.float64, ROW),
    ("distance", np.float64, ROW),
    ("towards", np.int64, ROW),
]


def new_window() -> Window:
    return np.zeros(1, np.dtype(_FIELDS, align=True)).view(np.recarray)[0]


@inner
def set_level(window: Window, v: int, level: int) -> None:
    window.total += window.price[v, level & 63] - window.price[v, window.level[v] & 63]
    window.level[v], window.out[v] = level, window.reach[v, level & 63]
    window.easy[v] = window.reach[v, min(level + WITHIN_EASY_REACH, window.top[v]) & 63]
    window.senders = window.senders & ~(1 << v) | (window.out[v] != 0) << v
    window.changed |= 1 << v


@inner
def spread(window: Window, covered: Set, fresh: Set) -> Set:
    """`covered`, with `fresh` and all that a broadcast from those reaches."""
    covered |= fresh
    pending = fresh & window.senders
    while pending:
        v, pending = take(pending)
        fresh = window.out[v] & ~covered
        covered, pending = covered | fresh, pending | fresh & window.senders
    return covered


@inner
def silence(window: Window, slots: Set) -> None:
    while slots:
        v, slots = take(slots)
        set_level(window, v, 0)


@inner
def accept(window: Window) -> None:
    """Make this the state to return to, and note what the next moves need to know of it."""
    changed, differs = window.changed, False
    while changed:
        v, changed = take(changed)
        differs |= window.accepted[v] != window.level[v]
        window.accepted[v] = window.level[v]
    window.changed, window.accepted_total = 0, window.total
    if not differs:
        return
    covered, pending, twice = ROOT, ROOT, 0
    while pending:
        v, pending = take(pending)
        fresh, level = window.out[v] & ~covered, window.level[v]
        twice |= window.out[v] & covered
        covered, pending = covered | fresh, pending | fresh & window.senders
        critical = ~window.reach[v, (level - 1) & 63] if level else 0
        while fresh:
            w, fresh = take(fresh)
            window.upstream[w] = window.upstream[v] | (critical >> w & 1) << v
            window.parent[w] = v
    window.covered, window.twice = covered, twice
    if window.total < window.best_total:
        window.best_total = window.total
        for v in range(ROW):
            window.best[v] = window.level[v]


@inner
def undo(window: Window) -> None:
    changed = window.changed
    while changed:
        v, changed = take(changed)
        set_level(window, v, window.accepted[v])
    window.changed, window.total = 0, window.accepted_total
