"""Algorithms against each other over all configurations, with a network as the unit.

A network's alphas, sources, groups and radios are not independent, so they are averaged first.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mebp.algorithms.names import Algorithm
from mebp.arrays import Floats
from reports.analysis.comparisons import excess_failures, in_chunks, pairs_of
from reports.analysis.inference import DECIMALS, ranks_of
from reports.analysis.measures import POWER
from reports.analysis.samples import Sample
from reports.analysis.verdicts import Columns, Pairs, judged
from reports.settings import Settings


class Suite:
    """Add every sample, and then ask."""

    def __init__(self, algorithms: Sequence[Algorithm], settings: Settings) -> None:
        self._algorithms, self._settings = tuple(algorithms), settings
        self._places = {each.algorithm: place for place, each in enumerate(algorithms)}
        self._powers = [np.zeros((len(algorithms), 0))]
        self._networks = [np.zeros(0, np.uint64)]
        self._excess = np.zeros((len(algorithms),) * 2)

    def add(self, sample: Sample) -> None:
        places = [self._places[name] for name in sample.algorithms]
        power = np.full((len(self._places), len(sample.instances)), np.nan)
        power[places] = [sample.values(POWER, name) for name in sample.algorithms]
        self._powers.append(power)
        self._networks.append(sample.networks)
        if self._settings.failures == "skip":
            self._excess[np.ix_(places, places)] += excess_failures(sample, [*sample.algorithms])

    def compared(self, margin: float) -> Columns | None:
        """Every pair on power, over the networks that both have run on."""
        power, _ = self._by_network
        first, second, cannot_lose = pairs_of(
            self._algorithms, self._settings.focus_among(self._places)
        )
        has_value = np.isfinite(power).astype(np.float32)
        meet = (has_value @ has_value.T)[first, second] > 0
        if not meet.any():
            return None
        first, second, names = first[meet], second[meet], np.array([*self._places], object)
        contrast = in_chunks(first, second, power, self._network_means)
        excess = np.sign(self._excess[first, second].round(DECIMALS // 2))
        pairs = Pairs(names[first], names[second], cannot_lose[meet], excess)
        found = judged(contrast, pairs, self._settings.significance, margin)
        return found | {"pairs": (contrast.freedom + 1).astype(int)}

    def mean_ranks(self, names: Sequence[str]) -> tuple[dict[str, float], int]:
        """Each one's mean rank in power on the networks that all have run on, and their number."""
        power = self._by_network[0][[self._places[name] for name in names]]
        if not (is_common := np.isfinite(power).all(axis=0)).any():
            return {}, 0
        means = self._network_means(np.where(is_common, power, np.nan))
        means = means[:, np.isfinite(means[0])]
        ranks = ranks_of((means - means.min(axis=0)).round(DECIMALS).T).mean(axis=0)
        return dict(zip(names, ranks.tolist(), strict=True)), means.shape[1]

    @cached_property
    def _by_network(self) -> tuple[Floats, np.ndarray]:
        """The powers with each network's instances side by side, and where each network begins."""
        order = np.argsort(networks := np.concatenate(self._networks), kind="stable")
        power, self._powers = np.concatenate(self._powers, axis=1)[:, order], []
        return power, np.unique(networks[order], return_index=True)[1]

    def _network_means(self, values: Floats) -> Floats:
        starts = self._by_network[1]
        counts = np.add.reduceat(np.isfinite(values), starts, axis=1, dtype=np.int32)
        with np.errstate(invalid="ignore"):
            return np.asarray(np.add.reduceat(np.nan_to_num(values), starts, axis=1) / counts)
