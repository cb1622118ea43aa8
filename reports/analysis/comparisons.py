"""Algorithms against each other, paired by instance within one configuration."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from mebp.algorithms.names import cannot_lose_to
from mebp.arrays import Floats
from mebp.tables.columns import COUNTERS
from reports.analysis import inference
from reports.analysis.configuration import Configuration
from reports.analysis.friedman import friedman
from reports.analysis.inference import DECIMALS, LEVEL, Estimate
from reports.analysis.metrics import METRICS, POWER, SHORTEST_TIME, TIME
from reports.analysis.samples import Sample, contenders

Verdict = Literal["equivalent", "better", "worse", "inconclusive", "gain"]


@dataclass(frozen=True)
class Comparison:
    """`algorithm` minus `baseline`: negative differences are wins."""

    configuration: Configuration
    metric: str
    algorithm: str
    baseline: str
    pairs: int
    #: Instances tried in this configuration on which either of the two has no value.
    unpaired: int
    difference: Estimate
    #: For time alone: the geometric mean of algorithm / baseline.
    ratio: Estimate | None
    wins: int
    ties: int
    losses: int
    rank_biserial: float
    #: The p-values are None for the power of a search against its own start.
    p_wilcoxon: float | None
    p_equivalence: float | None
    p_holm: float | None = None

    @property
    def direction(self) -> Literal["better", "worse"] | None:
        """The side of a significant difference, provided that the mean and the ranks agree."""
        effect = self.ratio.mean - 1 if self.ratio else self.difference.mean
        if self.p_holm is None or self.p_holm >= LEVEL or effect * self.rank_biserial <= 0:
            return None
        return "better" if effect < 0 else "worse"

    @property
    def verdict(self) -> Verdict:
        if self.p_wilcoxon is None:
            return "gain"
        if self.p_equivalence is not None and self.p_equivalence < LEVEL:
            return "equivalent"
        return self.direction or "inconclusive"

    @property
    def note(self) -> str:
        """What the verdict alone would hide."""
        if self.verdict == "equivalent" and self.direction:
            return f"detectably {self.direction}"
        if self.ties == self.pairs:
            return "all ties"
        if self.p_holm is not None and self.p_holm < LEVEL and not self.direction:
            return "mean and ranks disagree"
        return ""


class Overall(NamedTuple):
    """Friedman's test of whether any of `algorithms` differ."""

    configuration: Configuration
    metric: str
    algorithms: list[str]
    instances: int
    statistic: float
    p: float


def comparisons(sample: Sample, margin: float) -> Iterator[Comparison]:
    """Every pair on every metric. Holm's family is the pairs tested on one metric."""
    for metric in METRICS:
        family = [
            comparison
            for baseline, algorithm in combinations(_measured(sample, metric), 2)
            if (comparison := _compare(sample, metric, algorithm, baseline, margin))
        ]
        adjusted = iter(inference.holm([c.p_wilcoxon for c in family if c.p_wilcoxon]))
        yield from (replace(c, p_holm=next(adjusted)) if c.p_wilcoxon else c for c in family)


def overall(sample: Sample) -> Iterator[Overall]:
    """Friedman's test for each metric. Starts are left out, as they would decide it alone."""
    for metric in METRICS:
        names = contenders(_measured(sample, metric))
        if len(names) < 3:
            continue
        values = np.array([sample.values(metric, name) for name in names])
        complete = values[:, ~np.isnan(values).any(axis=0)]
        if (instances := complete.shape[1]) > 1:
            test = friedman(complete)
            yield Overall(sample.configuration, metric, names, instances, *test)


def _measured(sample: Sample, metric: str) -> list[str]:
    """The algorithms that have `metric`. A construction's counters, all zero, measure nothing."""
    names = [name for name in sample.algorithms if np.isfinite(sample.values(metric, name)).any()]
    if metric not in COUNTERS:
        return names
    return [name for name in names if any((sample.values(c, name) > 0).any() for c in COUNTERS)]


def _compare(
    sample: Sample, metric: str, algorithm: str, baseline: str, margin: float
) -> Comparison | None:
    if cannot_lose_to(baseline, algorithm):
        algorithm, baseline = baseline, algorithm
    ours, theirs = sample.values(metric, algorithm), sample.values(metric, baseline)
    paired = ~np.isnan(ours - theirs)
    if not paired.any():
        return None
    ours, theirs = ours[paired], theirs[paired]
    differences = (ours - theirs).round(DECIMALS)
    # Times scatter in proportion to their size, so they are compared as ratios.
    effects = _log_ratios(ours, theirs) if metric == TIME else differences
    p, correlation = inference.signed_ranks(effects)
    tested = not (metric == POWER and cannot_lose_to(algorithm, baseline))
    has_margin = tested and metric == POWER
    return Comparison(
        sample.configuration,
        metric,
        algorithm,
        baseline,
        pairs=int(paired.sum()),
        unpaired=int((~paired).sum()),
        difference=inference.estimate(differences),
        ratio=inference.estimate(effects).exp() if metric == TIME else None,
        wins=int((effects < 0).sum()),
        ties=int((effects == 0).sum()),
        losses=int((effects > 0).sum()),
        rank_biserial=correlation,
        p_wilcoxon=p if tested else None,
        p_equivalence=inference.equivalence(differences, margin) if has_margin else None,
    )


def _log_ratios(ours: Floats, theirs: Floats) -> Floats:
    ratios = np.maximum(ours, SHORTEST_TIME) / np.maximum(theirs, SHORTEST_TIME)
    return np.log(ratios).round(DECIMALS)
