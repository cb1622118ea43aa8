"""A set of integers that finds its next member quickly, however sparse it is.

It is a tree of 64-bit words in one array: bit `b` is set just when word `b` is not 0.
Member `t` is bit `base + t`, on the lowest level.
"""

from typing import NamedTuple

import numpy as np

from mebp.arrays import Ints
from mebp.compiling.jit import allocating, inner
from mebp.compiling.numba_internals import trailing_zeros


class Worklist(NamedTuple):
    words: Ints
    base: int


@allocating
def new_worklist(size: int) -> Worklist:
    base = 1
    while size >= 62 * base:  # a gap after each level keeps a search from running into the next
        base *= 64
    return Worklist(np.zeros((base + size) // 64 + 1, np.int64), base)


@inner
def add(worklist: Worklist, member: int) -> None:
    bit = worklist.base + member
    while bit:
        word = worklist.words[bit >> 6]
        worklist.words[bit >> 6] = word | (np.int64(1) << (bit & 63))
        bit = 0 if word else bit >> 6


@inner
def take_next(worklist: Worklist, least: int) -> int:
    """Remove and return the first member from `least` on, or -1 if there is none."""
    words, bit = worklist.words, worklist.base + least
    while not words[bit >> 6] >> (bit & 63):
        if bit < 64:
            return -1
        bit = (bit >> 6) + 1
    bit += trailing_zeros(words[bit >> 6] >> (bit & 63))
    while bit < worklist.base:
        bit = 64 * bit + trailing_zeros(words[bit])
    member = bit - worklist.base
    while bit:
        words[bit >> 6] &= ~(np.int64(1) << (bit & 63))
        bit = 0 if words[bit >> 6] else bit >> 6
    return int(member)
