"""Reading one stored file, of any format, and trusting none of its bytes."""

from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from mebp.tables.columns import TABLES
from mebp.tables.schema import SCHEMAS
from pipeline.store.checksums import DamagedFile, verified

# A file with a checksum is ours, and what it lacks was declared after it was written. Any other
# may have lost a column to another tool, so it must have those that its table always had.
_AXES = "layout nodes alpha source clusters spread jitter aspect"
_SERIES = f"series_id {_AXES} network network_id seed"
_IDENTITY = f"instance_id {_SERIES} replicate algorithm algorithm_version"
_FIRST_COLUMNS = {
    "results": f"{_IDENTITY} total_power relative_power arc_exchanges node_checks rounds seconds"
    " lower_bound proven",
    "failure_log": f"{_IDENTITY} cause message run_id",
    "traces": "instance_id algorithm repeat seconds total_power",
    "metrics": "instance_id algorithm repeat name value",
    "trees": "instance_id algorithm repeat parent",
    "planned": f"{_SERIES} algorithm instances",
    "runs": "run_id name started finished outcome rows failures client hosts workers versions"
    " experiment",
    "algorithms": "algorithm family kind start is_random parameters",
    "machines": "machine host cpu cores",
}


def read_stored(path: Path, table: str) -> pa.Table:
    """The whole file, with those of the table's columns that it has."""
    data, checksum = verified(path)
    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=checksum is None)
        rows = file.read()
        if checksum is None:
            rows.validate(full=True)
            if len(rows) != file.metadata.num_rows:
                raise ValueError("its footer miscounts its rows")
        ours = pa.schema(field for field in SCHEMAS[table] if field.name in rows.column_names)
        for name in _FIRST_COLUMNS[table].split():
            if name not in ours.names:
                raise ValueError(f"it has no column {name}")
        return rows.select(ours.names).cast(ours)
    except (OSError, ValueError, KeyError, pa.ArrowException) as error:
        if isinstance(error, MemoryError):
            raise
        raise DamagedFile(path, error) from None


def read_table(path: Path, table: str) -> pa.Table:
    """The whole file with today's columns, or no rows if there is none. Nothing is derived."""
    schema = SCHEMAS[table]
    rows = read_stored(path, table) if path.exists() else schema.empty_table()
    for column, field in zip(TABLES[table], schema, strict=True):
        if column.name not in rows.column_names:
            older = pa.repeat(pa.scalar(column.before, field.type), len(rows))
            rows = rows.append_column(field, older)
    return rows.select(schema.names)


def has_rows(path: Path) -> bool:
    with suppress(OSError, pa.ArrowException), path.open("rb") as file:
        return bool(pq.read_metadata(file).num_rows)
    return False


def verify_table(path: Path, table: str) -> None:
    if verified(path)[1] is None:
        read_stored(path, table)


def trusted_columns(path: Path) -> tuple[str, ...] | None:
    """The file's columns, if it has a checksum, which is verified."""
    data, checksum = verified(path)
    return None if checksum is None else tuple(pq.read_schema(pa.BufferReader(data)).names)
