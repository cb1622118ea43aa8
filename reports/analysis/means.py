"""Each algorithm on its own: means with intervals, and how its time grows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import stats

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import Estimate, estimate
from reports.analysis.metrics import METRICS, SHORTEST_TIME, TIME
from reports.analysis.samples import Sample


class Mean(NamedTuple):
    configuration: Configuration
    algorithm: str
    metric: str
    instances: int
    runs: int
    estimate: Estimate
    maximum: float
    #: For time alone. One stall of a busy machine can swamp a mean, but hardly moves this.
    geometric: Estimate | None


class Growth(NamedTuple):
    """Time grows as `nodes ** exponent` across a family, in which only the nodes vary."""

    family: Configuration
    algorithm: str
    sizes: list[int]
    exponent: float
    standard_error: float | None


def means(sample: Sample) -> Iterator[Mean]:
    for algorithm in sample.algorithms:
        for metric in METRICS:
            if len(values := sample.observations(metric, algorithm)):
                runs = sample.runs(metric, algorithm)
                done = ~np.isnan(runs)
                yield Mean(
                    sample.configuration,
                    algorithm,
                    metric,
                    instances=int(done.any(axis=0).sum()),
                    runs=int(done.sum()),
                    estimate=estimate(values),
                    maximum=float(np.nanmax(runs)),
                    geometric=geometric_mean(values) if metric == TIME else None,
                )


def growth(all_means: Iterable[Mean]) -> Iterator[Growth]:
    """A power law for each algorithm that was timed at two sizes or more."""
    times: dict[tuple[Configuration, str], dict[int, float]] = defaultdict(dict)
    for mean in all_means:
        nodes = mean.configuration.nodes
        if mean.geometric and nodes:
            family = mean.configuration.without("nodes")
            times[family, mean.algorithm][nodes] = mean.geometric.mean
    for (family, algorithm), seconds in times.items():
        if len(seconds) > 1:
            line = stats.linregress(np.log(list(seconds)), np.log(list(seconds.values())))
            # A line through two points fits perfectly, which says nothing of its error.
            error = float(np.nan_to_num(line.stderr)) if len(seconds) > 2 else None
            yield Growth(family, algorithm, list(seconds), float(line.slope), error)


def geometric_mean(seconds: Floats) -> Estimate:
    return estimate(np.log(np.maximum(seconds, SHORTEST_TIME))).exp()
