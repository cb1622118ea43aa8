"""Reading one stored table, of any format, and trusting none of its bytes."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from mebp.problem.axes import LAYOUT_PARAMETERS, LAYOUTS
from mebp.tables.schema import ADDED
from pipeline.store.checksums import DamagedFile, verified

#: The columns that a file may lack, as it is older than they are, and what they then hold.
_FILLED = ADDED | dict.fromkeys(LAYOUT_PARAMETERS)


def read_table(path: Path, schema: pa.Schema) -> pa.Table:
    """The whole file, with today's columns. It may have been rewritten by other tools."""
    data, checksum = verified(path)
    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=checksum is None)
        table = file.read()
        if checksum is None:
            table.validate(full=True)
            if len(table) != file.metadata.num_rows:
                raise ValueError("its footer miscounts its rows")
        for field in schema:
            if field.name not in table.column_names:
                table = table.append_column(field, _filled(field, table))
        return table.select(schema.names).cast(schema)
    except (OSError, ValueError, KeyError, pa.ArrowException) as error:
        if isinstance(error, MemoryError):
            raise
        raise DamagedFile(path, error) from None


def verify_table(path: Path, schema: pa.Schema) -> None:
    if verified(path)[1] is None:
        read_table(path, schema)


def is_as_written_today(path: Path, schema: pa.Schema) -> bool:
    """With a checksum, which is verified, and with just these columns."""
    data, checksum = verified(path)
    return checksum is not None and pq.read_schema(pa.BufferReader(data)).names == schema.names


def _filled(field: pa.Field, table: pa.Table) -> pa.Array:
    layouts = [name for name, own in LAYOUTS.items() if LAYOUT_PARAMETERS.get(field.name) in own]
    if field.name not in _FILLED or (layouts and {*layouts} & {*table["layout"].unique().tolist()}):
        raise ValueError(f"it has no column {field.name}")
    return pa.repeat(pa.scalar(_FILLED[field.name], field.type), len(table))
