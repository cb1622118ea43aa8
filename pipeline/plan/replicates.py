"""A set of replicates is an integer with a bit for each, so that a million take 125 KB."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def as_bits(replicates: ArrayLike) -> int:
    """
    >>> bin(as_bits([0, 3]))
    '0b1001'
    """
    numbers = np.asarray(replicates, np.int64)
    if not len(numbers):
        return 0
    first = int(numbers.min())
    packed = np.packbits(np.bincount(numbers - first) > 0, bitorder="little")
    return int.from_bytes(packed.tobytes(), "little") << first


def as_mask(bits: int, length: int) -> NDArray[np.bool_]:
    """Whether each of the first replicates is in the set. That of -1 holds them all."""
    data = (bits & ((1 << length) - 1)).to_bytes(length // 8 + 1, "little")
    return np.unpackbits(np.frombuffer(data, np.uint8), count=length, bitorder="little").view(bool)
