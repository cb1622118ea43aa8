"""What algorithms recorded as they ran: their improvements, and users' own numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import Interval, estimate
from reports.analysis.measures import OWN_TIME, POWER, SHORTEST_TIME, TIME
from reports.analysis.ranking import gaps_of
from reports.analysis.samples import Sample, observations

_POINTS = 60
#: A curve spans at most this factor in time, as a first tree can come within microseconds.
_SPAN = 1e4
#: The square of a larger number would overflow.
_LARGEST = 1e150


class Curve(NamedTuple):
    """The gap of the best tree so far, in total time, from when half the runs have a tree.

    Until its first tree, a search counts with its start, and a construction with the instance's
    worst tree. A failed run has its score throughout.
    """

    configuration: Configuration
    algorithm: str
    seconds: Floats
    gaps: list[Interval]


class Recorded(NamedTuple):
    configuration: Configuration
    algorithm: str
    name: str
    instances: int
    runs: int
    estimate: Interval
    minimum: float
    maximum: float


def traces(db: DuckDBPyConnection, sample: Sample) -> tuple[list[Curve], dict[str, Floats]]:
    """The curves, and by algorithm the own time at which each run found its final tree."""
    curves, found_at = [], {}
    worst = np.fmax.reduce(sample.columns["tree_power"])
    for name, rows in _rows(db, sample, "seconds, total_power FROM _traces"):
        own, final = sample.runs(OWN_TIME, name), sample.runs("total_power", name)
        first, last = np.full_like(own, np.nan), np.full_like(own, np.nan)
        runs, seconds = (rows["repeat"], rows["instance"]), rows["seconds"].to_numpy()
        np.fmax.at(last, runs, seconds)
        found_at[name] = np.where(np.isnan(last), own, last)
        seconds = seconds + (sample.runs(TIME, name) - own)[runs]
        np.fmin.at(first, runs, seconds)
        if not (traced := np.isfinite(first) & sample.common).any():
            continue
        end = max(sample.runs(TIME, name)[traced].max(), seconds.max(), SHORTEST_TIME)
        start = max(float(np.median(first[traced])), end / _SPAN)
        times = np.clip(np.geomspace(start, end, _POINTS), start, end)
        power = np.full((_POINTS + 1, *own.shape), np.nan)
        np.fmin.at(power, (times.searchsorted(seconds), *runs), rows["total_power"].to_numpy())
        power = np.fmin.accumulate(power[:_POINTS])
        with np.errstate(divide="ignore", invalid="ignore"):
            bip = 100 * final / sample.runs(POWER, name)
        before = np.fmax(bip, final if sample.algorithms[name].start else np.fmax(final, worst))
        gaps = gaps_of(sample, np.where(np.isnan(power), np.where(traced, before, final), power))
        if not np.isinf(gaps).any():
            means = [estimate(observations(each)) for each in gaps]
            curves.append(Curve(sample.configuration, name, times, means))
    return curves, found_at


def metrics(db: DuckDBPyConnection, sample: Sample) -> Iterator[Recorded]:
    selection = "name, value FROM _metrics"
    for algorithm, rows in _rows(db, sample, selection, f"abs(value) < {_LARGEST}"):
        for name, own in rows.groupby("name"):
            values = np.full_like(sample.runs(TIME, algorithm), np.nan)
            values[own["repeat"], own["instance"]] = own["value"]
            yield Recorded(
                *(sample.configuration, algorithm, name, own["instance"].nunique(), len(own)),
                *(estimate(observations(values)), own["value"].min(), own["value"].max()),
            )


def _rows(
    db: DuckDBPyConnection, sample: Sample, selection: str, condition: str = "true"
) -> Iterator[tuple[str, pd.DataFrame]]:
    """By algorithm, the rows of the sample's results, with `instance` as a place in its arrays."""
    query = f"""
        SELECT algorithm, hash(instance_id) AS instance, repeat, {selection}
        WHERE instance IN (SELECT unnest($instances::UBIGINT[])) AND {condition}
    """
    found = db.execute(query, {"instances": sample.instances.tolist()}).df()
    found["instance"] = sample.instances.searchsorted(found["instance"])
    by_name = dict(iter(found.groupby("algorithm")))
    for name in (name for name in sample.algorithms if name in by_name):
        # A caller may have narrowed `results` alone.
        rows, done = by_name[name], sample.is_result(name)
        rows = rows[rows["repeat"] < len(done)]
        if len(rows := rows[done[rows["repeat"], rows["instance"]]]):
            yield name, rows
