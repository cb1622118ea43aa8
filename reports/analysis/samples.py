"""Stored rows as arrays that are paired by instance, one configuration at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from mebp.algorithms.names import cannot_lose_to, in_order
from mebp.arrays import Floats
from reports.analysis.configuration import COLUMNS, Configuration
from reports.analysis.metrics import METRICS

_SCAN_ROWS, _MOST_SCANS = 1_000_000, 20
_VALUES = {
    **dict.fromkeys((*METRICS, "total_power", "lower_bound"), "DOUBLE"),
    **dict.fromkeys(("proven", "failed"), "FLOAT"),
}
_ATTEMPTS = f"""(
    SELECT *, false AS failed FROM results
    UNION ALL BY NAME
    SELECT instance_id, algorithm, {COLUMNS}, true AS failed FROM failures
)"""


@dataclass(frozen=True)
class Sample:
    """All that was tried in one configuration.

    Each array in `columns` has a row for each algorithm and a column for each instance, with NaN
    where there is no value. `failed` is 1 for a failure, 0 for a result and NaN if never tried.
    """

    configuration: Configuration
    algorithms: list[str]
    columns: dict[str, Floats]

    def values(self, column: str, algorithm: str) -> Floats:
        row: Floats = self.columns[column][self.algorithms.index(algorithm)]
        return row


def contenders(algorithms: list[str]) -> list[str]:
    """The algorithms that are not merely the start of another."""
    return [a for a in algorithms if not any(cannot_lose_to(other, a) for other in algorithms)]


def samples(db: DuckDBPyConnection) -> Iterator[Sample]:
    """Each configuration's sample, in order.

    A scan takes several configurations, and only numbers leave the database. Sorting all rows in
    one would take far more memory.
    """
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE configurations AS
        SELECT (row_number() OVER (ORDER BY {COLUMNS}))::INT AS configuration, *
        FROM (SELECT {COLUMNS}, count(*) AS size FROM {_ATTEMPTS} GROUP BY ALL)
    """)
    listed = db.sql("FROM configurations ORDER BY configuration").fetchall()
    configurations = {number: Configuration(*axes) for number, *axes, _ in listed}
    names = db.sql(f"SELECT DISTINCT algorithm FROM {_ATTEMPTS}").fetchall()
    algorithms = in_order(name for (name,) in names)

    same = " AND ".join(f"a.{axis} IS NOT DISTINCT FROM c.{axis}" for axis in Configuration._fields)
    query = f"""
        SELECT configuration, hash(instance_id) AS instance,
               list_position($algorithms::VARCHAR[], algorithm) - 1 AS algorithm,
               {", ".join(f"{name}::{kind} AS {name}" for name, kind in _VALUES.items())}
        FROM {_ATTEMPTS} a JOIN configurations c ON {same}
        WHERE configuration BETWEEN $first AND $last
    """
    for scan in _scans({number: size for number, *_, size in listed}):
        pieces = defaultdict(list)
        params = {"algorithms": algorithms, "first": scan[0], "last": scan[-1]}
        for batch in db.sql(query, params=params).to_arrow_reader(100_000):
            for number, rows in batch.to_pandas().groupby("configuration"):
                pieces[number].append(rows)
        for number in scan:
            yield _sample(configurations[number], algorithms, pieces.pop(number))


def _scans(sizes: dict[int, int]) -> list[list[int]]:
    """Consecutive configurations with about `_SCAN_ROWS` rows, or more to keep the scans few."""
    rows = max(_SCAN_ROWS, sum(sizes.values()) // _MOST_SCANS + 1)
    ends = dict(zip(sizes, accumulate(sizes.values()), strict=True))
    return [list(scan) for _, scan in groupby(sizes, key=lambda number: ends[number] // rows)]


def _sample(
    configuration: Configuration, algorithms: list[str], pieces: list[pd.DataFrame]
) -> Sample:
    # Sorted instances make every sum, to its last bit, independent of the order of storage.
    instances, present = (
        np.sort(pd.concat(rows[key] for rows in pieces).unique())
        for key in ("instance", "algorithm")
    )
    shape = len(present), len(instances)
    columns = {name: np.full(shape, np.nan, pieces[0][name].dtype) for name in _VALUES}
    while pieces:  # each is freed as it is used, which lowers the peak of memory
        rows = pieces.pop()
        places = present.searchsorted(rows["algorithm"]), instances.searchsorted(rows["instance"])
        for name, array in columns.items():
            array[places] = rows[name]
    return Sample(configuration, [algorithms[index] for index in present], columns)
