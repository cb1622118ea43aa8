"""Runs as arrays that are paired by instance, one configuration at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, groupby

import numpy as np

from mebp.algorithms.names import Algorithm
from mebp.arrays import Floats
from mebp.problem.axes import LAYOUT_PARAMETERS
from mebp.tables.views import literal
from reports.analysis.configuration import COLUMNS, Configuration, same_configuration
from reports.analysis.measures import DESCRIBED, TESTED
from reports.analysis.sources import Source
from reports.settings import Settings

_SCAN_ROWS, _MOST_SCANS = 1_000_000, 20
_MEASURED = {
    **{name: f"{name}::DOUBLE" for name in (*TESTED, "total_power", "tree_power", "lower_bound")},
    **{name: f"{name}::DOUBLE" for name in DESCRIBED},
    "proven": "proven::FLOAT",
}
#: Instances on the same points are one network, whatever their alpha, source, group and radio.
_NETWORK = f"""
    CASE WHEN network_id NOTNULL THEN hash(network_id) WHEN network NOTNULL THEN hash(network)
    ELSE hash(seed, replicate, a.layout, a.nodes, a.{", a.".join(LAYOUT_PARAMETERS)}) END
"""


@dataclass(frozen=True)
class Sample:
    """All that was tried in one configuration.

    Each array in `columns` has a row for each repeat of each algorithm and a column for each
    instance, with NaN where there is no value. `failed` is 1 for a failure, 0 for a result and NaN
    if never tried. A failure has a score in the columns of power, unless failures are skipped.
    """

    configuration: Configuration
    settings: Settings
    #: Those to report on, in order.
    algorithms: dict[str, Algorithm]
    columns: dict[str, Floats]
    rows: dict[str, slice]
    #: The hash of each `instance_id`, in rising order, and that of its network.
    instances: np.ndarray
    networks: np.ndarray
    #: The file, if each has a sample of its own.
    network: str | None = None
    _means: dict[tuple[str, str], Floats] = field(default_factory=dict)

    def runs(self, column: str, algorithm: str) -> Floats:
        """A row for each repeat."""
        return self.columns[column][self.rows[algorithm]]

    def values(self, column: str, algorithm: str) -> Floats:
        """For each instance, the mean of its repeats."""
        if (column, algorithm) not in self._means:
            self._means[column, algorithm] = instance_means(self.runs(column, algorithm))
        return self._means[column, algorithm]

    def observations(self, column: str, algorithm: str) -> Floats:
        return observations(self.runs(column, algorithm))

    def failures(self, algorithm: str) -> int:
        return int((self.runs("failed", algorithm) == 1).sum())

    def is_result(self, algorithm: str) -> np.ndarray:
        """For each run, whether its power is that of a tree, and not a failure's score."""
        if self.settings.failures == "skip":
            return ~np.isnan(self.runs("tree_power", algorithm))
        return np.asarray(self.runs("failed", algorithm) == 0)

    @cached_property
    def best(self) -> Floats:
        """The least total power of any tree on each instance."""
        least: Floats = np.fmin.reduce(self.columns["tree_power"])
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
    if len(runs) == 1:
        return np.asarray(runs[0])
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(runs, 0) / np.sum(~np.isnan(runs), 0))


def observations(runs: Floats) -> Floats:
    """The independent values: a mean for each instance, or the repeats if there is only one."""
    values = runs[:, 0] if runs.shape[1] == 1 else instance_means(runs)
    return values[~np.isnan(values)]


def samples(
    source: Source,
    values: Mapping[str, str] = _MEASURED,
    runs: str = "_runs",
    by_network: bool = False,
) -> Iterator[Sample]:
    """Each configuration's sample, in order, with a column for each of these SQL `values`.

    A scan takes several configurations, and only numbers leave the database. Sorting all rows in
    one would take far more memory.
    """
    db, file = source.db, "network" if by_network else "NULL"
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE _configurations AS
        SELECT (row_number() OVER (ORDER BY {COLUMNS}, file))::INT AS configuration, * FROM (
            SELECT {COLUMNS}, {file}::TEXT AS file, count(*) AS size, max("repeat") + 1 AS repeats
            FROM {runs} GROUP BY ALL HAVING bool_or({source.is_shown})
        )
    """)
    listed = {row[0]: row[1:] for row in db.sql("FROM _configurations ORDER BY 1").fetchall()}
    names, repeats = list(source.described), max((row[-1] for row in listed.values()), default=1)
    numbered = ", ".join(f"({literal(name)}, {number})" for number, name in enumerate(names))
    query = f"""
        SELECT configuration, hash(instance_id) AS instance, {_NETWORK} AS points,
               (number * {repeats} + "repeat")::INT AS run, failed::FLOAT AS failed,
               {", ".join(f"a._{name} AS {name}" for name in values)}
        FROM (SELECT *, {", ".join(f"{sql} AS _{name}" for name, sql in values.items())}
            FROM {runs} AS gaps) AS a
        JOIN (VALUES {numbered}) AS numbers(algorithm, number) USING (algorithm)
        JOIN _configurations AS c
            ON {same_configuration("a", "c")} AND {file}::TEXT IS NOT DISTINCT FROM file
        WHERE configuration BETWEEN """
    for scan in _scans({number: row[-2] for number, row in listed.items()}):
        pieces = defaultdict(list)
        for batch in db.sql(f"{query}{scan[0]} AND {scan[-1]}").to_arrow_reader(100_000):
            arrays = {
                name: batch[name].to_numpy(zero_copy_only=False) for name in batch.column_names
            }
            numbers = arrays.pop("configuration")
            order = np.argsort(numbers, kind="stable")
            for own in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
                pieces[numbers[own[0]]].append({name: each[own] for name, each in arrays.items()})
        for number in scan:
            *axes, network, _, _ = listed[number]
            columns, rows, instances, networks = _arranged(pieces.pop(number), names, repeats)
            shown = {name: source.described[name] for name in source.algorithms if name in rows}
            arranged = shown, columns, rows, instances, networks
            yield Sample(Configuration(*axes), source.settings, *arranged, network)


def _scans(sizes: dict[int, int]) -> list[list[int]]:
    """Consecutive configurations with about `_SCAN_ROWS` rows, or more to keep the scans few."""
    rows = max(_SCAN_ROWS, sum(sizes.values()) // _MOST_SCANS + 1)
    ends = dict(zip(sizes, accumulate(sizes.values()), strict=True))
    return [list(scan) for _, scan in groupby(sizes, key=lambda number: ends[number] // rows)]


def _arranged(
    pieces: list[dict[str, np.ndarray]], algorithms: list[str], repeats: int
) -> tuple[dict[str, Floats], dict[str, slice], np.ndarray, np.ndarray]:
    # Sorted instances make every sum, to its last bit, independent of the order of storage.
    instances, present = (
        np.unique(np.concatenate([piece[key] for piece in pieces])) for key in ("instance", "run")
    )
    numbers, repeat = np.divmod(present, repeats)
    heights = dict(zip(numbers.tolist(), (repeat + 1).tolist(), strict=True))  # the last counts
    starts = [0, *accumulate(heights.values())]
    row_of = np.take(starts, np.searchsorted(list(heights), numbers)) + repeat
    shape, networks = (starts[-1], len(instances)), np.zeros_like(instances)
    columns = {
        name: np.full(shape, np.nan, values.dtype)
        for name, values in pieces[0].items()
        if name not in ("instance", "points", "run")
    }
    while pieces:  # each is freed as it is used, which lowers the peak of memory
        piece = pieces.pop()
        places = (
            row_of[present.searchsorted(piece["run"])],
            instances.searchsorted(piece["instance"]),
        )
        networks[places[1]] = piece["points"]
        for name, array in columns.items():
            array[places] = piece[name]
    rows = {algorithms[n]: slice(*starts[place : place + 2]) for place, n in enumerate(heights)}
    return columns, rows, instances, networks
