"""A set of integers that finds its next member quickly, however sparse it is.

It is a tree of 64-bit words in one array: bit `b` is set just when word `b` is not 0.
Member `t` is bit `base + t`, on the lowest level.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from mebp.arrays import Ints
from mebp.jit import inner, kernel


class Agenda(NamedTuple):
    words: Ints
    base: int


@kernel
def new_agenda(size: int) -> Agenda:
    base = 1
    while size >= 62 * base:  # a gap after each level keeps a search from running into the next
        base *= 64
    return Agenda(np.zeros((base + size) // 64 + 1, np.int64), base)


@inner
def add(agenda: Agenda, member: int) -> None:
    bit = agenda.base + member
    while bit:
        word = agenda.words[bit >> 6]
        agenda.words[bit >> 6] = word | (1 << (bit & 63))
        bit = 0 if word else bit >> 6


@inner
def take_next(agenda: Agenda, least: int) -> int:
    """Remove and return the first member from `least` on, or -1 if there is none."""
    words, bit = agenda.words, agenda.base + least
    while not words[bit >> 6] >> (bit & 63):
        if bit < 64:
            return -1
        bit = (bit >> 6) + 1
    bit += trailing_zeros(words[bit >> 6] >> (bit & 63))
    while bit < agenda.base:
        bit = 64 * bit + trailing_zeros(words[bit])
    member = bit - agenda.base
    while bit:
        words[bit >> 6] &= ~(1 << (bit & 63))
        bit = 0 if words[bit >> 6] else bit >> 6
    return int(member)
