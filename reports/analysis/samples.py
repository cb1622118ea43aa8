"""Stored rows as arrays that are paired by instance, one configuration at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from mebp.arrays import Floats
from mebp.names import cannot_lose_to
from reports.algorithms import in_order
from reports.configuration import COLUMNS, Configuration
from reports.metrics import METRICS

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
    return [
        name
        for name in algorithms
        if not any(cannot_lose_to(other, name) for other in algorithms if other != name)
    ]


def samples(db: DuckDBPyConnection) -> Iterator[Sample]:
    """Each configuration's sample, in order. `db` is busy until the last has been taken."""
    distinct = f"SELECT DISTINCT {COLUMNS} FROM {_ATTEMPTS} ORDER BY ALL"
    configurations = [Configuration(*row) for row in db.sql(distinct).fetchall()]
    names = db.sql(f"SELECT DISTINCT algorithm FROM {_ATTEMPTS}").fetchall()
    algorithms = in_order(name for (name,) in names)

    # One scan serves every configuration, and only numbers leave the database.
    same = " AND ".join(f"a.{axis} IS NOT DISTINCT FROM c.{axis}" for axis in Configuration._fields)
    query = f"""
        SELECT configuration::INT AS configuration, hash(instance_id) AS instance,
               list_position($algorithms::VARCHAR[], algorithm) - 1 AS algorithm,
               {", ".join(f"{name}::{kind} AS {name}" for name, kind in _VALUES.items())}
        FROM {_ATTEMPTS} a JOIN (
            SELECT *, row_number() OVER (ORDER BY {COLUMNS}) - 1 AS configuration FROM ({distinct})
        ) c ON {same}
        ORDER BY configuration
    """
    batches = db.sql(query, params={"algorithms": algorithms}).to_arrow_reader(100_000)
    pieces = (piece for batch in batches for piece in batch.to_pandas().groupby("configuration"))
    for index, group in groupby(pieces, key=itemgetter(0)):
        yield _sample(configurations[index], algorithms, [rows for _, rows in group])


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
