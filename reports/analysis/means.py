"""Each algorithm on its own: means with intervals, and how its time grows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import Interval, estimate
from reports.analysis.measures import DESCRIBED, SHORTEST_TIME, TESTED, TIMES
from reports.analysis.samples import Sample


class Mean(NamedTuple):
    configuration: Configuration
    algorithm: str
    metric: str
    instances: int
    runs: int
    estimate: Interval
    maximum: float
    #: For times alone. One stall of a busy machine can swamp a mean, but hardly moves this.
    geometric: Interval | None


class Growth(NamedTuple):
    """Time grows as `nodes ** exponent` across a family, in which only the nodes vary."""

    family: Configuration
    algorithm: str
    metric: str
    sizes: list[int]
    exponent: float
    standard_error: float | None


def means(sample: Sample) -> Iterator[Mean]:
    for algorithm in sample.algorithms:
        for metric in (*TESTED, *DESCRIBED):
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
                    geometric=geometric_mean(values) if metric in TIMES else None,
                )


def growth(all_means: Iterable[Mean]) -> Iterator[Growth]:
    """A power law for each algorithm that was timed at two sizes or more."""
    times: dict[tuple[Configuration, str, str], dict[int, float]] = defaultdict(dict)
    for mean in all_means:
        nodes = mean.configuration.nodes
        if mean.geometric and nodes:
            family = mean.configuration.without("nodes")
            times[family, mean.algorithm, mean.metric][nodes] = mean.geometric.mean
    for (family, algorithm, metric), seconds in times.items():
        if len(seconds) > 1:
            x, y = (each - each.mean() for each in np.log([*seconds.items()]).T)
            slope, freedom = float(x @ y / (x @ x)), len(x) - 2
            # A line through two points fits perfectly, which says nothing of its error.
            error = (
                float(np.linalg.norm(y - slope * x) / (freedom * x @ x) ** 0.5) if freedom else None
            )
            yield Growth(family, algorithm, metric, list(seconds), slope, error)


def geometric_mean(seconds: Floats) -> Interval:
    return estimate(np.log(np.maximum(seconds, SHORTEST_TIME))).exp()
