"""What other nodes save as one node raises its power, and the level at which that pays best.

Few levels come anywhere near paying. A histogram rules the others out, so that they need no sort.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats
from mebp.compiling.jit import allocating, inner
from mebp.structures.heap import Heap, new_heap, pop, push
from mebp.structures.sums import plus, rounded

MARGIN = 1 + 1e-9  # keeps a bound on the safe side of its own rounding


class Savings(NamedTuple):
    """From `level[i]` on, some other node's power falls from `before[i]` to `after[i]`."""

    level: Floats
    before: Floats
    after: Floats
    bins: Floats
    heap: Heap


@allocating
def new_savings(n: int) -> Savings:
    return Savings(np.empty(n), np.empty(n), np.empty(n), np.empty(n + 1), new_heap(n))


@inner
def note(savings: Savings, count: int, level: float, before: float, after: float) -> int:
    """Add an entry after the first `count`, and return how many there are then."""
    savings.level[count], savings.before[count], savings.after[count] = level, before, after
    return count + 1


@inner
def highest_paying(savings: Savings, count: int, power: float, least_gain: float) -> float:
    """A bound on the levels to which a rise from `power` gains `least_gain`, or -1 if none does."""
    saved = 0.0
    for i in range(count):
        saved += savings.before[i] - savings.after[i]
    if not count or saved * MARGIN < least_gain:
        return -1.0
    spare = power * MARGIN - least_gain
    top, bins = saved * MARGIN + spare, savings.bins
    if top < 1e-300:  # too few digits to divide it into bins
        return 1e-300
    for b in range(count + 1):
        bins[b] = 0.0
    per_cost = count / top
    for i in range(count):
        if savings.level[i] <= top:
            bins[np.uint32(savings.level[i] * per_cost)] += savings.before[i] - savings.after[i]
    saved, highest, width = 0.0, -1.0, top / count
    for b in range(count + 1):
        saved += bins[b] * MARGIN
        if saved >= least_gain and saved + spare >= b * width:
            highest = saved + spare
    return highest


@allocating
def best_level(
    savings: Savings, count: int, power: float, least_gain: float
) -> tuple[float, float]:
    """The greatest gain over `power`, and the lowest level that has it. Uses up the entries.

    A gain below `least_gain` may be understated.
    """
    while count:
        highest, listed, count = highest_paying(savings, count, power, least_gain), count, 0
        for i in range(listed):
            level = savings.level[i]
            note(savings, count, level, savings.before[i], savings.after[i])
            count += level <= highest
        if 4 * count > 3 * listed:
            break
    for i in range(count):
        push(savings.heap, i, savings.level[i], 0.0, i)
    saved, most, best = (0.0, 0.0), 0.0, 0.0
    for _ in range(count):
        i = pop(savings.heap)
        saved = plus(plus(saved, savings.before[i]), -savings.after[i])
        level = savings.level[i]
        gain = rounded(plus(plus(saved, power), -level) if level > power else saved)
        if gain > most:
            most, best = gain, level
    return most, best
