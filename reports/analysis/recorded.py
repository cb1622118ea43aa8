"""What algorithms recorded as they ran: their improvements, and users' own numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import Estimate, estimate
from reports.analysis.metrics import SHORTEST_TIME, TIME
from reports.analysis.ranking import gaps_of
from reports.analysis.samples import Sample, observations

_POINTS = 60
#: A curve spans at most this factor in time, as a first tree can come within microseconds.
_SPAN = 1e4
#: The square of a larger number would overflow.
_LARGEST = 1e150


class Curve(NamedTuple):
    """The gap of the best tree so far, from when every run has a tree until the last one ends."""

    configuration: Configuration
    algorithm: str
    seconds: Floats
    gaps: list[Estimate]


class Metric(NamedTuple):
    configuration: Configuration
    algorithm: str
    name: str
    instances: int
    runs: int
    estimate: Estimate
    minimum: float
    maximum: float


def traces(db: DuckDBPyConnection, sample: Sample) -> tuple[list[Curve], dict[str, Floats]]:
    """The curves, and by algorithm the time at which each run found its final tree."""
    curves, found_at = [], {}
    for name, rows in _rows(db, sample, "seconds, total_power FROM traces"):
        ended = sample.runs(TIME, name)
        first, last = np.full_like(ended, np.nan), np.full_like(ended, np.nan)
        runs, seconds = (rows["repeat"], rows["instance"]), rows["seconds"].to_numpy()
        np.fmin.at(first, runs, seconds)
        np.fmax.at(last, runs, seconds)
        found_at[name] = np.where(np.isnan(last), ended, last)
        if not (traced := np.isfinite(first) & sample.common).any():
            continue
        end = max(np.fmax(ended, last)[traced].max(), SHORTEST_TIME)
        start = max(first[traced].max(), end / _SPAN)
        times = np.clip(np.geomspace(start, end, _POINTS), start, end)
        power = np.full((_POINTS + 1, *ended.shape), np.nan)
        np.fmin.at(power, (times.searchsorted(seconds), *runs), rows["total_power"].to_numpy())
        gaps = gaps_of(sample, np.fmin.accumulate(power[:_POINTS]))
        if not np.isinf(gaps).any():
            means = [estimate(observations(each)) for each in gaps]
            curves.append(Curve(sample.configuration, name, times, means))
    return curves, found_at


def metrics(db: DuckDBPyConnection, sample: Sample) -> Iterator[Metric]:
    selection = "name, value FROM metrics"
    for algorithm, rows in _rows(db, sample, selection, f"abs(value) < {_LARGEST}"):
        for name, own in rows.groupby("name"):
            values = np.full_like(sample.runs(TIME, algorithm), np.nan)
            values[own["repeat"], own["instance"]] = own["value"]
            yield Metric(
                *(sample.configuration, algorithm, name, own["instance"].nunique(), len(own)),
                *(estimate(observations(values)), own["value"].min(), own["value"].max()),
            )


def _rows(
    db: DuckDBPyConnection, sample: Sample, selection: str, condition: str = "true"
) -> Iterator[tuple[str, pd.DataFrame]]:
    """By algorithm, the rows of the sample's results, with `instance` as a place in its arrays."""
    query = f"""
        SELECT list_position($algorithms, algorithm) - 1 AS number, hash(instance_id) AS instance,
               repeat, {selection}
        WHERE instance IN (SELECT unnest($instances::UBIGINT[])) AND {condition}
    """
    params = {"algorithms": sample.algorithms, "instances": sample.instances.tolist()}
    found = db.execute(query, params).df()
    found["instance"] = sample.instances.searchsorted(found["instance"])
    for number, rows in found.groupby("number"):
        name = sample.algorithms[number]
        # A caller may have narrowed `results` alone.
        done = sample.runs("failed", name) == 0
        rows = rows[rows["repeat"] < len(done)]
        yield name, rows[done[rows["repeat"], rows["instance"]]]
