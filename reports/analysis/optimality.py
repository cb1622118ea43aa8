"""Distance from the optimum, as bounds wherever the exact solver did not finish its proof."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import estimate
from reports.analysis.metrics import SAME_POWER
from reports.analysis.samples import Sample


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
    best = np.fmin.reduce(sample.columns["total_power"])
    proven = (sample.columns["proven"] == 1).any(axis=0)
    bound = np.minimum(np.fmax.reduce(sample.columns["lower_bound"]), best)
    bound[proven] = best[proven]

    for algorithm in sample.algorithms:
        power = sample.values("total_power", algorithm)
        solved = ~np.isnan(power)
        known = solved & ~np.isnan(bound)
        if not known.any():
            continue
        least, most = ratios(power, best)[known], ratios(power, bound)[known]
        # Above a best tree that costs nothing, a ratio has no value.
        finite = np.isfinite(least)
        low = estimate(least[finite] if finite.any() else np.ones(1))
        yield Gap(
            sample.configuration,
            algorithm,
            instances=int(known.sum()),
            unproven=int((known & ~proven).sum()),
            without_bound=int((solved & ~known).sum()),
            ratio_low=low.mean,
            ratio_high=float(most.mean()) if np.isfinite(most).all() else None,
            ratio_standard_error=low.error,
            share_optimal_low=float(np.mean(most == 1)),
            share_optimal_high=float(np.mean(least == 1)),
        )


def ratios(values: Floats, reference: Floats) -> Floats:
    """`values / reference`, but exactly 1 where they are the same, be it both zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(values <= reference * (1 + SAME_POWER), 1.0, values / reference)
