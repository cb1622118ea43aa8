"""Each table's Arrow schema."""

from collections.abc import Iterable
from datetime import datetime

import pyarrow as pa

from mebp.tables import columns

_TYPES = {
    str: pa.string(),
    int: pa.int64(),
    float: pa.float64(),
    bool: pa.bool_(),
    datetime: pa.timestamp("ms"),
    list[int]: pa.list_(pa.int64()),
    list[str]: pa.list_(pa.string()),
}


def _schema(declared: Iterable[columns.Column]) -> pa.Schema:
    return pa.schema({column.name: _TYPES[column.type] for column in declared})


SCHEMAS = {table: _schema(declared) for table, declared in columns.TABLES.items()}
SERIES = _schema(columns.SERIES)
RESULTS, FAILURES, PLANNED = SCHEMAS["results"], SCHEMAS["failures"], SCHEMAS["planned"]
TRACES, METRICS, TREES = SCHEMAS["traces"], SCHEMAS["metrics"], SCHEMAS["trees"]
RUNS, ALGORITHMS, MACHINES = SCHEMAS["runs"], SCHEMAS["algorithms"], SCHEMAS["machines"]
