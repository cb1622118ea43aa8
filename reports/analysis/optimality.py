"""Distance from the optimum, as bounds wherever the exact solver did not finish its proof."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import estimate
from reports.analysis.measures import SAME_POWER
from reports.analysis.samples import Sample, observations


class Gap(NamedTuple):
    """Each low and high enclose the true figure, and meet if every optimum is proven."""

    configuration: Configuration
    algorithm: str
    instances: int
    unproven: int
    #: Results on instances for which the solver has no row. They are not among `instances`.
    without_bound: int
    ratio_low: float
    #: None if some instance's lower bound is zero.
    ratio_high: float | None
    ratio_standard_error: float | None
    share_optimal_low: float
    share_optimal_high: float


def gaps(sample: Sample) -> Iterator[Gap]:
    """Each algorithm's mean ratio to the optimum, and how often it finds one."""
    # An optimum lies between the best bound and the best tree of any algorithm.
    if np.isnan(sample.columns["lower_bound"]).all() and not sample.proven.any():
        return
    best, proven = sample.best, sample.proven
    bound = np.minimum(np.fmax.reduce(sample.columns["lower_bound"]), best)
    bound[proven] = best[proven]

    for algorithm in sample.algorithms:
        power = sample.runs("total_power", algorithm)
        solved = ~np.isnan(power).all(axis=0)
        known = solved & ~np.isnan(bound)
        if not known.any():
            continue
        least, most = np.where(known, [ratios(power, best), ratios(power, bound)], np.nan)
        is_tree = sample.is_result(algorithm)
        # Above a best tree that costs nothing, a ratio has no value.
        finite = observations(np.where(np.isinf(least), np.nan, least))
        low = estimate(finite if len(finite) else np.ones(1))
        yield Gap(
            sample.configuration,
            algorithm,
            instances=int(known.sum()),
            unproven=int((known & ~proven).sum()),
            without_bound=int((solved & ~known).sum()),
            ratio_low=low.mean,
            ratio_high=None if np.isinf(most).any() else float(observations(most).mean()),
            ratio_standard_error=low.error,
            share_optimal_low=_share_of_ones(most, is_tree),
            share_optimal_high=_share_of_ones(least, is_tree),
        )


def _share_of_ones(runs: Floats, is_tree: np.ndarray) -> float:
    return float(observations(np.where(np.isnan(runs), np.nan, (runs == 1) & is_tree)).mean())


def ratios(values: Floats, reference: Floats) -> Floats:
    """`values / reference`, but exactly 1 where they are the same, be it both zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(values <= reference * (1 + SAME_POWER), 1.0, values / reference)
