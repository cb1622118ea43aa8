"""Intervals and tests on plain arrays. None of them returns NaN, or a p-value of 0."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from mebp.arrays import Floats

LEVEL = 0.05
#: Tail areas underflow at around 1e-308, and no test can show that a thing is impossible.
SMALLEST_P = 1e-300
#: Differences beyond this many decimals are float noise.
DECIMALS = 9
#: Up to this many instances that are not ties, rank tests use the permutation distribution.
EXACT_UP_TO = 16


class Estimate(NamedTuple):
    """A mean with its standard error and Student's 95% interval, which one value cannot give."""

    mean: float
    error: float | None
    low: float | None
    high: float | None

    @property
    def half_width(self) -> float | None:
        return None if self.high is None else self.high - self.mean

    def exp(self) -> "Estimate":
        """From the mean of logarithms, the geometric mean."""
        mean = math.exp(self.mean)
        if self.error is None or self.low is None or self.high is None:
            return Estimate(mean, None, None, None)
        return Estimate(mean, mean * self.error, math.exp(self.low), math.exp(self.high))


class Contrast(NamedTuple):
    """One algorithm's values minus another's."""

    difference: Estimate
    #: The degrees of freedom of its standard error.
    freedom: float
    #: Wins, ties and losses.
    counts: tuple[int, int, int]
    #: Of a two-sided rank test, which also gives the rank-biserial correlation.
    p: float
    correlation: float

    def equivalence(self, margin: float) -> float:
        """The p-value of two one-sided t tests that the mean difference is within ±`margin`."""
        room = margin - abs(self.difference.mean)
        if self.difference.error:
            return above_zero(special.stdtr(self.freedom, -room / self.difference.error))
        # Without spread there is no t. A sign test keeps two or three ties from passing as proof.
        return above_zero(0.5 ** (self.freedom + 1)) if room > 0 else 1.0


def estimate(values: Floats) -> Estimate:
    size = len(values)
    # Taking off one value first leaves equal values with a spread of exactly zero.
    error = float((values - values[0]).std(ddof=1)) / math.sqrt(size) if size > 1 else None
    return with_interval(float(values.mean()), error, size - 1)


def with_interval(mean: float, error: float | None, freedom: float) -> Estimate:
    if error is None:
        return Estimate(mean, None, None, None)
    reach = error * float(special.stdtrit(freedom, 1 - LEVEL / 2))
    return Estimate(mean, error, mean - reach, mean + reach)


def paired(differences: Floats) -> Contrast:
    differences = differences.round(DECIMALS)
    wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
    counts = wins, len(differences) - wins - losses, losses
    return Contrast(estimate(differences), len(differences) - 1, counts, *signed_ranks(differences))


def signed_ranks(differences: Floats) -> tuple[float, float]:
    """Wilcoxon's two-sided p-value, and the matched rank-biserial correlation.

    Zeros take the lowest ranks and drop out, after Pratt. `scipy.stats.wilcoxon` counts them when
    it picks its method, and so finds four wins among a thousand ties significant.
    """
    ranks = (np.sign(differences) * stats.rankdata(np.abs(differences)))[differences != 0]
    if not len(ranks):
        return 1.0, 0.0
    total = ranks.sum()
    if len(ranks) <= EXACT_UP_TO:
        totals = np.zeros(1)
        for rank in ranks:
            totals = np.concatenate([totals - rank, totals + rank])
        p = np.mean(np.abs(totals) >= abs(total))
    else:
        p = 2 * special.ndtr(-abs(total) / math.sqrt(np.square(ranks).sum()))
    return above_zero(p), float(total / np.abs(ranks).sum())


def holm(p_values: list[float]) -> list[float]:
    """Holm's step-down adjustment, which bounds the chance of any false positive among them."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.take(p_values, order) * np.arange(len(order), 0, -1)
    adjusted = np.minimum(np.maximum.accumulate(scaled), 1)
    return [float(p) for p in adjusted[np.argsort(order)]]


def above_zero(p: float) -> float:
    return max(float(p), SMALLEST_P)
