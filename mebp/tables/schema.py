"""Each table's Arrow schema."""

import pyarrow as pa

from mebp.tables import columns

_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}

#: The columns that older tables lack, each with the value that their rows have in it.
ADDED: dict[str, int | None] = {}


def _schema(*declared: columns.Column) -> pa.Schema:
    ADDED.update({column.name: column.before for column in declared if column.since > 1})
    return pa.schema({column.name: _TYPES[column.type] for column in declared})


SERIES = _schema(*columns.SERIES)
RESULTS = _schema(*columns.IDENTITY, *columns.MEASURES)
FAILURES = _schema(
    *columns.IDENTITY, *(columns.Column(name, str) for name in ("cause", "message", "run_id"))
)

_KEY = [RESULTS.field(name) for name in columns.KEY]
#: Each improvement that an anytime algorithm made, thinned if there were many.
TRACES = pa.schema([*_KEY, ("seconds", pa.float64()), ("total_power", pa.float64())])
#: The numbers that users' algorithms recorded.
METRICS = pa.schema([*_KEY, ("name", pa.string()), ("value", pa.float64())])
#: The results that cannot be computed again.
TREES = pa.schema([*_KEY, ("parent", pa.list_(pa.int64()))])

#: The work that was asked for: `repeats` runs of the algorithm on each of the series' replicates 0
#: to `instances` - 1.
PLANNED = _schema(
    *columns.SERIES,
    columns.Column("algorithm", str),
    columns.Column("instances", int),
    columns.Column("repeats", int, since=2, before=1),
)

RUNS = pa.schema(
    {
        "run_id": pa.string(),
        "name": pa.string(),
        "started": pa.timestamp("ms"),
        "finished": pa.timestamp("ms"),
        "outcome": pa.string(),
        "rows": pa.int64(),
        "failures": pa.int64(),
        "client": pa.string(),
        "hosts": pa.list_(pa.string()),
        "workers": pa.int64(),
        "versions": pa.string(),
        "experiment": pa.string(),
    }
)
