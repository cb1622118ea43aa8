"""Random numbers inside kernels: SplitMix64, and arithmetic that all machines round alike."""

import numpy as np
from numpy.typing import NDArray

from mebp.compiling.jit import inner, kernel
from mebp.compiling.numba_internals import leading_zeros

Random = NDArray[np.uint64]  # one element


def seeded(seed: int) -> Random:
    return np.array([seed], np.uint64)


@inner
def bits(random: Random) -> int:
    """32 random bits."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = random[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inner
def below(random: Random, end: int) -> int:
    return (bits(random) * end) >> 32


@inner
def uniform(random: Random) -> float:
    return bits(random) / 2**32


@kernel
def fraction(random: Random) -> float:
    """`uniform`, for Python to call."""
    return uniform(random)


@inner
def exponential(random: Random) -> float:
    """About -log(uniform): exact at the powers of 2, and linear between them."""
    drawn = bits(random) | 1
    halvings = leading_zeros(drawn) - 32
    return float((halvings + 2 - (drawn << halvings) / 2**31) * 0.6931471805599453)
