"""Performance profiles: how often an algorithm is within a given factor of the best."""

from collections import Counter, defaultdict

import numpy as np

from mebp.arrays import Floats
from reports.analysis.optimality import ratios
from reports.analysis.samples import Sample

#: Counting at fixed factors lets a profile grow sample by sample, in constant memory.
FACTORS = 1 + np.concatenate([[0], np.geomspace(1e-5, 1e9, 14 * 50 + 1)])


class Profile:
    """The profile of one column of `results`. A failure is within no factor of the best."""

    def __init__(self, column: str) -> None:
        self._column = column
        self._within: dict[str, Floats] = defaultdict(lambda: np.zeros(len(FACTORS)))
        self._tried: Counter[str] = Counter()

    def add(self, sample: Sample, algorithms: list[str]) -> None:
        """Only where all these ran, and on the instances that all tried, so that shares compare."""
        if not algorithms or not set(algorithms) <= sample.algorithms.keys():
            return
        values = {
            name: np.where(sample.is_result(name), sample.runs(self._column, name), np.nan)
            for name in algorithms
        }
        common = np.all([np.isfinite(sample.values("failed", name)) for name in algorithms], axis=0)
        if not common.any():
            return
        fastest = np.fmin.reduce(np.concatenate([*values.values()]))
        best = sample.best if self._column == "total_power" else fastest
        for name in algorithms:
            tried = np.isfinite(sample.runs("failed", name)) & common
            runs = tried.sum(axis=0)
            # An instance counts once, and its repeats share that. NaN falls beyond the last factor.
            places = FACTORS.searchsorted(ratios(values[name], best)[tried])
            weights = (tried / np.maximum(runs, 1))[tried]
            self._within[name] += np.bincount(places, weights, len(FACTORS) + 1)[:-1].cumsum()
            self._tried[name] += int((runs > 0).sum())

    def shares(self) -> dict[str, Floats]:
        """For each algorithm, the share of the instances it tried within each of `FACTORS`."""
        return {name: within / self._tried[name] for name, within in self._within.items()}
