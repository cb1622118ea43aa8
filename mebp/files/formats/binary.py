"""NumPy arrays and Parquet tables."""

import io
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np

from mebp.errors import InputError
from mebp.files.headings import id_rank
from mebp.files.limits import check_cells, check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, Table, shorten


def read_npy(data: bytes, options: ReadOptions) -> Table | Matrix:
    return array_table(_array(data), options)


def array_table(array: Any, options: ReadOptions) -> Table | Matrix:
    rows, width = array.shape
    # Too wide for positions, and perhaps too large for a table of text.
    if rows == width > 4 and options.holds in (None, "matrix") and not options.columns:
        check_nodes(rows, matrix=True)
        return Matrix(np.array(array, np.float64))

    check_nodes(rows, matrix=False)
    check_cells(array.size)
    # Fractions in the first of three columns are neither ids nor a link's end.
    is_xyz = width == 3 != rows and bool((array[:, 0] != array[:, 0].round()).any())
    cells = [repr(value).removesuffix(".0") for value in array.ravel().tolist()]
    header = ("x", "y", "z") if is_xyz else None
    return Table(cells, width, range(rows), "row", header)


def _array(data: bytes) -> Any:
    """Like `numpy.load`, but without trusting the header about how much memory to reserve."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, fortran_order, dtype = read_header(file)
        if dtype.kind in "fiu" and dtype.itemsize <= 8 and len(shape) == 2:
            values = np.frombuffer(data, dtype, offset=file.tell())
            return values.reshape(shape, order="F" if fortran_order else "C")
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise InputError("the .npy file is damaged or cut short") from None
    raise InputError(f"the array must be a 2D one of real numbers, not {dtype} of shape {shape}")


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    import pyarrow as pa  # slow to import, and only this format needs it
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        check_cells(file.metadata.num_rows * file.metadata.num_columns)
        frame = file.read()
        # pandas stores its index last, but as ids or a matrix's labels it belongs first.
        index = (frame.schema.pandas_metadata or {}).get("index_columns", [])
        for kept in (each for each in index if isinstance(each, dict)):  # a range has no column
            ids = range(kept["start"], kept["stop"], kept["step"])
            has_ids = any(id_rank(name) is not None for name in frame.column_names)
            if ids != range(len(frame)) and len(ids) == len(frame) and not has_ids:
                frame = frame.add_column(0, "id", pa.array(ids))
        names = frame.column_names
        order = sorted(range(len(names)), key=lambda column: names[column] not in index)
        cells = [""] * (frame.num_rows * len(order))
        for place, column in enumerate(order):
            if not pa.types.is_nested((values := frame.column(column)).type):
                cells[place :: len(order)] = _as_text(values)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"the Parquet file is damaged: {shorten(str(error), 100)}") from None
    header = tuple(names[column].replace("__index_level_0__", "id") for column in order)
    return Table(cells, len(order), range(1, frame.num_rows + 1), "row", header)


def _as_text(values: Any) -> list[str]:
    try:
        return [cell.strip() for cell in values.cast("string").fill_null("").to_pylist()]
    except (ValueError, NotImplementedError):  # raw bytes, such as GeoParquet's geometry
        return [""] * len(values)
