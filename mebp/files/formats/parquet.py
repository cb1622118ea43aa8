"""Parquet tables, of which only the columns that may be used are decoded."""

from collections.abc import Collection
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mebp.files.formats.packed import reporting_damage
from mebp.files.headings import id_rank, names_cost, names_network, names_positions, read_headings
from mebp.files.limits import check_cells, check_nodes, unpacked_limit
from mebp.files.options import ReadOptions
from mebp.files.table import TOO_LONG, RawTable


def read_parquet(data: bytes, options: ReadOptions) -> RawTable:
    with reporting_damage("Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        check_cells(file.metadata.num_rows * file.metadata.num_columns)
        names, rows = file.schema_arrow.names, file.metadata.num_rows
        check_nodes(rows * (names_positions(names) or len(names) < 3), matrix=False)
        # pandas stores its index last, but as ids or a matrix's labels it belongs first.
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        names.sort(key=lambda name: name not in index)
        header = [name.replace("__index_level_0__", "id") for name in names]
        columns: list[list[str]] = []
        for kept in (each for each in index if isinstance(each, dict)):  # a range has no column
            ids = range(kept["start"], kept["stop"], kept["step"])
            if ids != range(rows) and len(ids) == rows and set(map(id_rank, names)) == {None}:
                header, columns = ["id", *header], [list(map(str, ids))]
        room, needed = unpacked_limit(len(data)), _needed(header, rows, options)
        for name in names:
            cells = _column(data, file, name, room) if len(columns) in needed else [""] * rows
            room -= 0 if cells[:1] == [TOO_LONG] else sum(map(len, cells))
            columns.append(cells)
        cells = [""] * (rows * len(header))
        for place, column in enumerate(columns):
            cells[place :: len(header)] = column
    return RawTable(cells, len(header), range(1, rows + 1), "row", tuple(header))


def _needed(header: list[str], rows: int, options: ReadOptions) -> Collection[int]:
    """The columns that may be used. Where the headings leave that open, it is all of them."""
    asked = options.named_columns
    is_asked = names_network([*asked]) and ("from" not in asked or "cost" in asked)
    is_clear = names_positions(header) or (names_network(header) and names_cost(header))
    if not (is_asked if asked else is_clear) or rows < 2 * len(header):  # the last may be a matrix
        return range(len(header))
    wanted = [each.casefold() for each in asked.values()]
    named = zip(header, read_headings(header), strict=True)
    return {0} | {
        column
        for column, (name, heading) in enumerate(named)
        if heading.role
        or id_rank(name) is not None
        or name.endswith("type")
        or str(column + 1) in wanted
        or name.casefold().startswith(tuple(wanted))
    }


def _column(data: bytes, file: Any, name: str, room: int) -> list[str]:
    """The column as text, unless that is more than there is room for."""
    rows, leaves = file.metadata.num_rows, [leaf.path for leaf in file.schema]
    if name not in leaves:  # it is nested
        return [""] * rows
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    chunks = [group.column(leaves.index(name)) for group in groups]
    if sum(chunk.total_uncompressed_size for chunk in chunks) > 8 * rows + room:
        return [TOO_LONG] * rows
    # A text that many rows share is stored once, and is measured before it is copied to each.
    shares_starts = any("DELTA_BYTE_ARRAY" in chunk.encodings for chunk in chunks)
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=[name] * (not shares_starts))
    cells: list[str] = []
    for batch in file.iter_batches(64 if shares_starts else rows + 1, columns=[name]):
        values = batch.column(0)
        size = values.nbytes if shares_starts else 0
        if pa.types.is_dictionary(values.type):
            size = pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0
        if (room := room - size) < 0:
            return [TOO_LONG] * rows
        try:
            cells += (cell.strip() for cell in values.cast("string").fill_null("").to_pylist())
        except (ValueError, NotImplementedError):  # raw bytes, such as GeoParquet's geometry
            return [""] * rows
    return cells
