"""Random numbers that are the same on every machine, and under every NumPy.

NumPy promises PCG64's raw bits, but not `Generator`'s distributions, and its `log` differs between
processors. So everything here is built from raw bits and correctly rounded arithmetic.
"""

import hashlib
import threading

import numpy as np

from mebp.arrays import Floats, Ints

LOG_2 = 0.6931471805599453
LOG_10 = 2.302585092994046

_reused = threading.local()  # making a PCG64 takes longer than drawing a small instance


class Stream:
    """The numbers that follow from a key."""

    def __init__(self, key: str) -> None:
        digest = hashlib.sha256(key.encode()).digest()
        state = {"state": int.from_bytes(digest[:16]), "inc": int.from_bytes(digest[16:]) | 1}
        self._start = {"bit_generator": "PCG64", "state": state, "has_uint32": 0, "uinteger": 0}
        self._drawn = 0

    def uniform(self, *shape: int) -> Floats:
        """Multiples of 2 ** -53 in [0, 1)."""
        if not hasattr(_reused, "bits"):
            _reused.bits = np.random.PCG64(0)
        _reused.bits.state = self._start  # another stream may have drawn in between
        if self._drawn:
            _reused.bits.advance(self._drawn)
        values: Floats = (_reused.bits.random_raw(shape) >> 11) * 2.0**-53
        self._drawn += values.size
        return values

    def permutation(self, n: int) -> Ints:
        return np.argsort(self.uniform(n), kind="stable")

    def in_disc(self, n: int) -> Floats:
        """Points in the unit disc, its centre excluded, by rejection from the square."""
        points = np.empty((0, 2))
        while len(points) < n:
            drawn = 2 * self.uniform(int(1.3 * n) + 16, 2) - 1
            squared = _squared_length(drawn)
            points = np.concatenate([points, drawn[(squared > 0) & (squared < 1)]])
        return points[:n]

    def normal_pairs(self, n: int) -> Floats:
        """Standard normal points, by Marsaglia's polar method."""
        points = self.in_disc(n)
        squared = _squared_length(points)
        return points * np.sqrt(-2 * _log(squared) / squared)[:, None]


def power_of_ten(x: Floats) -> Floats:
    """As 2 ** whole * exp(rest), from the series for exp."""
    whole = np.rint(x * (LOG_10 / LOG_2))
    rest, series = x * LOG_10 - whole * LOG_2, np.ones_like(x)
    for term in range(13, 0, -1):
        series = series * rest / term + 1
    result: Floats = np.ldexp(series, whole.astype(np.int64))
    return result


def _squared_length(points: Floats) -> Floats:
    return points[:, 0] * points[:, 0] + points[:, 1] * points[:, 1]


def _log(x: Floats) -> Floats:
    """The logarithm of numbers below 1, from the series for 2 atanh((m - 1) / (m + 1))."""
    mantissa, exponent = np.frexp(x)
    t = (mantissa - 1) / (mantissa + 1)
    square, series = t * t, np.zeros_like(t)
    for odd in range(33, 0, -2):
        series = series * square + 1 / odd
    result: Floats = 2 * t * series + exponent * LOG_2
    return result
