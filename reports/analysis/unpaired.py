"""Two algorithms' runs on one instance, which nothing pairs."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from mebp.arrays import Floats
from reports.analysis.inference import DECIMALS, SMALLEST_P, Contrast, estimate, ranks_of

#: Up to this many pairs of runs, the rank-sum test counts every way to divide the ranks.
#: SciPy's exact test ignores ties, and its permutation test lists the ways one by one.
_EXACT_PAIRS = 1000


def unpaired(ours: Floats, theirs: Floats) -> Contrast:
    """Welch's interval and Wilcoxon's rank-sum test. Each run is set against each of the other."""
    first, second = estimate(ours), estimate(theirs)
    error, freedom = math.nan, float(min(len(ours), len(theirs)) - 1)
    if first.error is not None and second.error is not None:
        error = math.hypot(first.error, second.error)
        if error:
            shares = np.array([first.error, second.error]) / error
            freedom = 1 / float((shares**4 / [len(ours) - 1, len(theirs) - 1]).sum())
    ours, theirs = ((each - second.mean).round(DECIMALS) for each in (ours, theirs))
    losses, no_wins = (int(np.sort(theirs).searchsorted(ours, s).sum()) for s in ("left", "right"))
    pairs = len(ours) * len(theirs)
    wins = pairs - no_wins
    mean, p = round(first.mean - second.mean, DECIMALS), _rank_sum_p(ours, theirs)
    fields = mean, error, freedom, wins, no_wins - losses, losses, p, (losses - wins) / pairs
    return Contrast(*np.array(fields)[:, None])


def _rank_sum_p(ours: Floats, theirs: Floats) -> float:
    total, size = len(ours) + len(theirs), min(len(ours), len(theirs))
    ranks = (2 * ranks_of(np.r_[ours, theirs][None])[0]).astype(int)  # whole, even with ties
    distance = abs(ranks[: len(ours)].sum() - len(ours) * (total + 1))
    if not distance:
        return 1.0
    if len(ours) * len(theirs) <= _EXACT_PAIRS:
        ways = _ways_to_each_sum(tuple(sorted(ranks.tolist())), size)
        as_far = np.abs(np.arange(len(ways)) - size * (total + 1)) >= distance
        return float(ways[as_far].sum() / ways.sum())
    deviation = math.sqrt(len(ours) * len(theirs) / total * ranks.var(ddof=1))
    # With many ties the normal curve can claim more than the most extreme division would show.
    return float(
        max(2 * special.ndtr(-distance / deviation), 1 / math.comb(total, size), SMALLEST_P)
    )


@lru_cache(maxsize=256)
def _ways_to_each_sum(ranks: tuple[int, ...], size: int) -> Floats:
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))  # by how many are chosen, and their sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return np.array(ways[size])
