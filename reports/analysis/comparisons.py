"""Algorithms against each other, within one configuration: paired by instance, if several."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from mebp.algorithms.names import built_in, cannot_lose_to, steps_of
from mebp.arrays import Floats
from mebp.tables.columns import COUNTERS
from reports.analysis import inference
from reports.analysis.configuration import Configuration
from reports.analysis.friedman import friedman
from reports.analysis.inference import DECIMALS, LEVEL, Contrast, Estimate
from reports.analysis.metrics import METRICS, POWER, SHORTEST_TIME, TIME
from reports.analysis.samples import Sample, contenders
from reports.analysis.unpaired import unpaired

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
    #: The numbers of runs, where those on a single instance are the sample.
    runs: tuple[int, int] | None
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
        sample = "runs on one instance: {} against {}".format(*self.runs) if self.runs else ""
        return "; ".join(filter(None, [self._caveat, sample]))

    @property
    def _caveat(self) -> str:
        if self.verdict == "equivalent" and self.direction:
            return f"detectably {self.direction}"
        if not self.wins and not self.losses:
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
    both = ~np.isnan(ours - theirs)
    if not both.any():
        return None
    runs = None
    if len(both) > 1:
        ours, theirs = ours[both], theirs[both]
    else:
        ours, theirs = (sample.observations(metric, name) for name in (algorithm, baseline))
        runs = (len(ours), len(theirs)) if len(ours) + len(theirs) > 2 else None
    # A deterministic algorithm's value is a constant to subtract, but its time is just one draw.
    has_constant = metric != TIME and any(
        len(values) == 1 and _is_deterministic(name)
        for name, values in ((algorithm, ours), (baseline, theirs))
    )
    is_unpaired = runs is not None and not has_constant

    def contrast(first: Floats, second: Floats) -> Contrast:
        return unpaired(first, second) if is_unpaired else inference.paired(first - second)

    if metric == TIME:  # times scatter in proportion to their size, so they are compared as ratios
        effect = contrast(*(np.log(np.maximum(each, SHORTEST_TIME)) for each in (ours, theirs)))
        difference = (
            unpaired(ours, theirs).difference
            if is_unpaired
            else inference.estimate((ours - theirs).round(DECIMALS))
        )
    else:
        effect = contrast(ours, theirs)
        difference = effect.difference
    wins, ties, losses = effect.counts
    # A start that runs against the clock gives another tree each time, so a chain can lose to it.
    tested = not (metric == POWER and cannot_lose_to(algorithm, baseline) and not losses)
    return Comparison(
        sample.configuration,
        metric,
        algorithm,
        baseline,
        pairs=int(both.sum()),
        unpaired=int((~both).sum()),
        difference=difference,
        ratio=effect.difference.exp() if metric == TIME else None,
        wins=wins,
        ties=ties,
        losses=losses,
        rank_biserial=effect.correlation,
        p_wilcoxon=effect.p if tested else None,
        p_equivalence=effect.equivalence(margin) if tested and metric == POWER else None,
        runs=runs,
    )


def _is_deterministic(algorithm: str) -> bool:
    declared = map(built_in, steps_of(algorithm))
    return all(step and not step.is_random and not step.is_anytime for step in declared)
