"""One value for each configuration and algorithm: what a compact table or a user's figure shows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mebp.arrays import Floats
from reports.analysis.comparisons import compared
from reports.analysis.inference import Interval, estimate
from reports.analysis.measures import SCORED
from reports.analysis.samples import Sample, instance_means


class Cell(NamedTuple):
    #: The value of each axis, and the name of a network file if each is on its own.
    at: dict[str, Any]
    algorithm: str
    failed: int
    #: None if there is no value, as when every run failed.
    mean: Interval | None
    instances: int
    #: It is the best, or not significantly worse.
    is_bold: bool = False
    #: A row for each of the sample's columns, with its independent values.
    values: Floats | None = None


def cells(sample: Sample, *columns: str, keep_values: bool = False) -> Iterator[Cell]:
    """The means are of the first column, on the instances that all algorithms have tried."""
    at = sample.configuration._asdict() | {"network": sample.network}
    for name in sample.algorithms:
        runs = np.array([sample.runs(column, name)[:, sample.common] for column in columns])
        values = runs[:, :, 0] if runs.shape[2] == 1 else np.array([*map(instance_means, runs)])
        values = values[:, np.isfinite(values).all(axis=0)]
        mean = estimate(values[0]) if values.size else None
        instances = int(np.isfinite(runs[0]).any(axis=0).sum())
        kept = values if keep_values else None
        yield Cell(at, name, sample.failures(name), mean, instances, values=kept)


def with_bold(sample: Sample, column: str, measure: str, sign: int = 1) -> list[Cell]:
    """With a `sign` of -1, the greatest is the best. Without a score, failing never makes bold."""
    found = list(cells(sample, column))
    is_scored = measure in SCORED and sample.settings.failures == "score"
    shares = {
        n: not is_scored and np.nanmean(sample.values("failed", n)) for n in sample.algorithms
    }
    means = {cell.algorithm: sign * cell.mean.mean for cell in found if cell.mean}
    if not means:
        return found
    treeless = {name for name in means if not (sample.runs("failed", name) == 0).any()}
    best = min(means, key=lambda name: (name in treeless, shares[name], means[name]))
    worse = treeless | {name for name in means if shares[name] > shares[best]}
    if pairs := compared(sample, column, measure, None):
        worse |= {*pairs["algorithm"][(pairs["baseline"] == best) & (sign * pairs["differs"] > 0)]}
        worse |= {*pairs["baseline"][(pairs["algorithm"] == best) & (sign * pairs["differs"] < 0)]}
        # One value each allows no test, and then only what is as good as the best is bold.
        if not any(cell.mean and cell.mean.error is not None for cell in found):
            worse |= {name for name in means if not np.isclose(means[name], means[best], 1e-9)}
    return [cell._replace(is_bold=cell.algorithm in means.keys() - worse) for cell in found]
