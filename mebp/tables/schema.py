"""Each table's Arrow schema."""

import pyarrow as pa

from mebp.tables import columns

_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}


def _schema(*declared: columns.Column) -> pa.Schema:
    return pa.schema({column.name: _TYPES[column.type] for column in declared})


SERIES = _schema(*columns.SERIES)
RESULTS = _schema(*columns.IDENTITY, *columns.MEASURES)
FAILURES = _schema(
    *columns.IDENTITY, *(columns.Column(name, str) for name in ("cause", "message", "run_id"))
)

#: The work that was asked for: replicates 0 to `instances` - 1 of each series and algorithm.
PLANNED = pa.schema([*SERIES, ("algorithm", pa.string()), ("instances", pa.int64())])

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
