"""NumPy arrays."""

import io
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np

from mebp.errors import InputError
from mebp.files.limits import check_cells, check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, RawTable


def read_npy(data: bytes, options: ReadOptions) -> RawTable | Matrix:
    return array_table(_array(data), options)


def array_table(array: Any, options: ReadOptions) -> RawTable | Matrix:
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
    return RawTable(cells, width, range(rows), "row", header)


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
