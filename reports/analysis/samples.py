"""Stored rows as arrays that are paired by instance, one configuration at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, groupby

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from mebp.algorithms.names import cannot_lose_to, in_order
from mebp.arrays import Floats
from reports.analysis.configuration import COLUMNS, Configuration
from reports.analysis.metrics import METRICS
from reports.analysis.sources import current

_SCAN_ROWS, _MOST_SCANS = 1_000_000, 20
_VALUES = {
    **dict.fromkeys((*METRICS, "total_power", "lower_bound"), "DOUBLE"),
    **dict.fromkeys(("proven", "failed"), "FLOAT"),
}


@dataclass(frozen=True)
class Sample:
    """All that was tried in one configuration.

    Each array in `columns` has a row for each repeat of each algorithm and a column for each
    instance, with NaN where there is no value. `failed` is 1 for a failure, 0 for a result and NaN
    if never tried.
    """

    configuration: Configuration
    algorithms: list[str]
    columns: dict[str, Floats]
    #: Each algorithm's first row, and then the number of rows. By default each has one.
    starts: Sequence[int] = range(2**31)
    #: The hash of each `instance_id`, in rising order.
    instances: np.ndarray = field(default_factory=lambda: np.zeros(0))
    _means: dict[tuple[str, str], Floats] = field(default_factory=dict)

    def runs(self, column: str, algorithm: str) -> Floats:
        """A row for each repeat."""
        place = self.algorithms.index(algorithm)
        return self.columns[column][self.starts[place] : self.starts[place + 1]]

    def values(self, column: str, algorithm: str) -> Floats:
        """For each instance, the mean of its repeats."""
        if (column, algorithm) not in self._means:
            self._means[column, algorithm] = instance_means(self.runs(column, algorithm))
        return self._means[column, algorithm]

    def observations(self, column: str, algorithm: str) -> Floats:
        return observations(self.runs(column, algorithm))

    @cached_property
    def best(self) -> Floats:
        """The least total power of any run on each instance."""
        least: Floats = np.fmin.reduce(self.columns["total_power"])
        return least

    @cached_property
    def proven(self) -> np.ndarray:
        return np.asarray((self.columns["proven"] == 1).any(axis=0))

    @cached_property
    def common(self) -> np.ndarray:
        """Whether every algorithm has tried the instance."""
        tried = [np.isfinite(self.values("failed", name)) for name in self.algorithms]
        return np.asarray(np.all(tried, axis=0))


def instance_means(runs: Floats) -> Floats:
    """The mean of each column's values, and NaN if it has none."""
    with np.errstate(invalid="ignore"):
        means: Floats = (
            runs[0] if len(runs) == 1 else np.nansum(runs, 0) / np.sum(~np.isnan(runs), 0)
        )
    return means


def observations(runs: Floats) -> Floats:
    """The independent values: a mean for each instance, or the repeats if there is only one."""
    values = runs[:, 0] if runs.shape[1] == 1 else instance_means(runs)
    return values[~np.isnan(values)]


def contenders(algorithms: list[str]) -> list[str]:
    """The algorithms that are not merely the start of another."""
    return [a for a in algorithms if not any(cannot_lose_to(other, a) for other in algorithms)]


def samples(db: DuckDBPyConnection) -> Iterator[Sample]:
    """Each configuration's sample, in order.

    A scan takes several configurations, and only numbers leave the database. Sorting all rows in
    one would take far more memory.
    """
    attempts = f"""(
        SELECT *, false AS failed FROM {current(db, "results")}
        UNION ALL BY NAME
        SELECT instance_id, algorithm, repeat, {COLUMNS}, true AS failed
        FROM {current(db, "failures")}
    )"""
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE configurations AS
        SELECT (row_number() OVER (ORDER BY {COLUMNS}))::INT AS configuration, *
        FROM (SELECT {COLUMNS}, count(*) AS size FROM {attempts} GROUP BY ALL)
    """)
    listed = db.sql("FROM configurations ORDER BY configuration").fetchall()
    configurations = {number: Configuration(*axes) for number, *axes, _ in listed}
    lasts = dict(db.sql(f"SELECT algorithm, max(repeat) FROM {attempts} GROUP BY ALL").fetchall())
    algorithms, repeats = in_order(lasts), max(lasts.values(), default=0) + 1

    same = " AND ".join(f"a.{axis} IS NOT DISTINCT FROM c.{axis}" for axis in Configuration._fields)
    query = f"""
        SELECT configuration, hash(instance_id) AS instance,
               ((list_position($algorithms::VARCHAR[], algorithm) - 1) * {repeats} + repeat)::INT
                   AS run,
               {", ".join(f"{name}::{kind} AS {name}" for name, kind in _VALUES.items())}
        FROM {attempts} a JOIN configurations c ON {same}
        WHERE configuration BETWEEN $first AND $last
    """
    for scan in _scans({number: size for number, *_, size in listed}):
        pieces = defaultdict(list)
        params = {"algorithms": algorithms, "first": scan[0], "last": scan[-1]}
        for batch in db.sql(query, params=params).to_arrow_reader(100_000):
            for number, rows in batch.to_pandas().groupby("configuration"):
                pieces[number].append(rows)
        for number in scan:
            yield _sample(configurations[number], algorithms, repeats, pieces.pop(number))


def _scans(sizes: dict[int, int]) -> list[list[int]]:
    """Consecutive configurations with about `_SCAN_ROWS` rows, or more to keep the scans few."""
    rows = max(_SCAN_ROWS, sum(sizes.values()) // _MOST_SCANS + 1)
    ends = dict(zip(sizes, accumulate(sizes.values()), strict=True))
    return [list(scan) for _, scan in groupby(sizes, key=lambda number: ends[number] // rows)]


def _sample(
    configuration: Configuration, algorithms: list[str], repeats: int, pieces: list[pd.DataFrame]
) -> Sample:
    # Sorted instances make every sum, to its last bit, independent of the order of storage.
    instances, present = (
        np.sort(pd.concat(rows[key] for rows in pieces).unique()) for key in ("instance", "run")
    )
    numbers, repeat = np.divmod(present, repeats)
    heights = dict(zip(numbers.tolist(), (repeat + 1).tolist(), strict=True))  # the last counts
    starts = [0, *accumulate(heights.values())]
    row_of = np.take(starts, np.searchsorted(list(heights), numbers)) + repeat
    shape = starts[-1], len(instances)
    columns = {name: np.full(shape, np.nan, pieces[0][name].dtype) for name in _VALUES}
    while pieces:  # each is freed as it is used, which lowers the peak of memory
        rows = pieces.pop()
        places = row_of[present.searchsorted(rows["run"])], instances.searchsorted(rows["instance"])
        for name, array in columns.items():
            array[places] = rows[name]
    return Sample(configuration, [algorithms[n] for n in heights], columns, starts, instances)
