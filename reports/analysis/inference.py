"""Intervals and tests on plain arrays. None of them gives a p-value of 0."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from mebp.arrays import Floats

#: Tail areas underflow at around 1e-308, and no test can show that a thing is impossible.
SMALLEST_P = 1e-300
#: Differences beyond this many decimals are float noise.
DECIMALS = 9
#: Up to this many instances that are not ties, rank tests use the permutation distribution.
EXACT_UP_TO = 16

#: Every way to give signs to eight ranks.
_SIGNS = 1.0 - 2 * np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)


class Interval(NamedTuple):
    """A mean with its standard error and Student's 95% interval, which one value cannot give."""

    mean: float
    error: float | None
    low: float | None
    high: float | None

    @property
    def half_width(self) -> float | None:
        return None if self.high is None else self.high - self.mean

    def exp(self) -> "Interval":
        """From the mean of logarithms, the geometric mean."""
        mean = math.exp(self.mean)
        if self.error is None or self.low is None or self.high is None:
            return Interval(mean, None, None, None)
        return Interval(mean, mean * self.error, math.exp(self.low), math.exp(self.high))


class Contrast(NamedTuple):
    """One algorithm's values minus another's. Each field has an entry for each such pair."""

    mean: Floats
    #: The standard error, which is NaN without two values, and its degrees of freedom.
    error: Floats
    freedom: Floats
    wins: Floats
    ties: Floats
    losses: Floats
    #: Of a two-sided rank test, which also gives the rank-biserial correlation.
    p: Floats
    correlation: Floats

    @property
    def ends(self) -> tuple[Floats, Floats]:
        reach = half_width(self.error, self.freedom)
        return self.mean - reach, self.mean + reach

    def equivalence(self, margin: float) -> Floats:
        """The p-value of two one-sided t tests that the mean difference is within ±`margin`."""
        room = margin - abs(self.mean)
        with np.errstate(divide="ignore", invalid="ignore"):
            by_t = special.stdtr(self.freedom, -room / self.error)
        # Without spread there is no t. A sign test keeps two or three ties from passing as proof.
        by_signs = np.where(room > 0, 0.5 ** (self.freedom + 1), 1.0)
        return np.asarray(np.maximum(np.where(self.error > 0, by_t, by_signs), SMALLEST_P))


def estimate(values: Floats) -> Interval:
    mean, size = float(values.sum() / len(values)), len(values)
    if size < 2:
        return Interval(mean, None, None, None)
    # Taking off one value first leaves equal values with a spread of exactly zero.
    shifted = values - values[0]
    error = math.sqrt(np.square(shifted - shifted.sum() / size).sum() / (size - 1) / size)
    reach = float(half_width(error, size - 1))
    return Interval(mean, error, mean - reach, mean + reach)


def half_width(error: Any, freedom: Any) -> Any:
    """Of Student's 95% interval."""
    return error * special.stdtrit(freedom, 0.975)


def paired(differences: Floats) -> Contrast:
    """Of each row of differences, in which NaN stands for none. No row is without any."""
    differences = differences.round(DECIMALS)
    wins, ties, losses = (test(differences, 0).sum(1) for test in (np.less, np.equal, np.greater))
    size = wins + ties + losses
    shifted = differences - np.fmin.reduce(differences, axis=1, keepdims=True)
    squares = np.nansum(
        np.square(shifted - np.nansum(shifted, 1, keepdims=True) / size[:, None]), 1
    )
    with np.errstate(invalid="ignore"):
        error = np.sqrt(squares / (size - 1) / size)
    mean = np.nansum(differences, 1) / size
    return Contrast(mean, error, size - 1, wins, ties, losses, *signed_ranks(differences))


def signed_ranks(differences: Floats) -> tuple[Floats, Floats]:
    """For each row, Wilcoxon's two-sided p-value and the matched rank-biserial correlation.

    Zeros take the lowest ranks and drop out, after Pratt. `scipy.stats.wilcoxon` counts them when
    it picks its method, and so finds four wins among a thousand ties significant.
    """
    ranks = np.nan_to_num(np.sign(differences) * ranks_of(np.abs(differences)))
    total, sizes = ranks.sum(axis=1), np.abs(ranks)
    with np.errstate(invalid="ignore"):
        p = 2 * special.ndtr(-abs(total) / np.sqrt(np.square(ranks).sum(axis=1)))
        correlation = np.nan_to_num(total / sizes.sum(axis=1))
    is_small = np.count_nonzero(ranks, axis=1) <= EXACT_UP_TO
    largest = np.sort(sizes[is_small])[:, -EXACT_UP_TO:]
    p[is_small] = list(map(_exact, map(np.ndarray.tobytes, largest), abs(total[is_small]).tolist()))
    return np.maximum(p, SMALLEST_P), correlation


@lru_cache(2**16)
def _exact(ranks: bytes, total: float) -> float:
    """The share of all ways to sign the ranks whose sum is as far from 0, counted by halves."""
    padded = np.zeros(EXACT_UP_TO)
    padded[: len(ranks) // 8] = np.frombuffer(ranks)
    first, second = np.sort(padded.reshape(2, -1) @ _SIGNS.T)
    return min(2 * float(first.searchsorted(-total - second, "right").sum()) / 2**EXACT_UP_TO, 1)


def ranks_of(values: Floats) -> Floats:
    """Within each row, from 1. Ties share their mean rank, and NaN has none."""
    return np.asarray(pd.DataFrame(values.T).rank().to_numpy().T)


def holm(p_values: Floats) -> Floats:
    """Holm's step-down adjustment, which bounds the chance of any false positive among them.

    NaN stands for a test that is not of the family.
    """
    order = np.argsort(p_values, kind="stable")[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted
