"""MATLAB's .mat files of versions 5 to 7: an array, vectors x and y, or an array of structs."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from mebp.errors import InputError
from mebp.files.formats.arrays import array_table
from mebp.files.formats.choosing import Part, choose, warn_of_settings
from mebp.files.formats.packed import reporting_damage
from mebp.files.formats.records import from_records
from mebp.files.headings import names_network, read_heading
from mebp.files.limits import check_nesting, check_nodes, check_unpacked, unpacked_limit
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, RawTable

_AXES = ("x", "y", "lat", "lon", "from", "to")
_HEADER = 128  # bytes
_ARRAY, _COMPRESSED = 14, 15  # types of element
_VALUES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _SPARSE = 1, 2, 5  # classes of array
# How many elements of plain values an array of each class starts with.
_PARTS = {_CELL: 3, _STRUCT: 5, _SPARSE: 6, 4: 4} | dict.fromkeys(range(6, 16), 4)


def read_matlab(data: bytes, options: ReadOptions) -> RawTable | Matrix:
    with reporting_damage(".mat file"):
        parts = dict(_parts(variables := _variables(data), "", options))
    if not parts:
        raise InputError("the .mat file has no 2D array of real numbers, and no vectors x and y")
    return warn_of_settings(choose(parts, options.key, "key", "variable"), variables)


def _variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    order = "<" if data[126:_HEADER] == b"IM" else ">"
    limit, unpacked = unpacked_limit(len(data)), 0
    variables: dict[str, Any] = {}
    for kind, body in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            inner = zlib.decompressobj().decompress(body, limit - unpacked + 1)
            check_unpacked(unpacked := unpacked + len(inner), limit)
            kind, body = next(_elements(memoryview(inner), order))
        if kind == _ARRAY and _is_plain(body, order, 0):
            alone = b"".join([data[:_HEADER], struct.pack(f"{order}II", kind, len(body)), body])
            variables |= loadmat(io.BytesIO(alone), simplify_cells=True)
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # up to four bytes are kept inside the tag
            yield kind & 0xFFFF, data[start + 4 : start + 4 + min(kind >> 16, 4)]
            size = 0
        elif start + 8 + size > len(data):
            raise ValueError("a variable runs past the end")
        else:
            yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _is_plain(array: memoryview, order: str, depth: int) -> bool:
    """Whether the array holds only real numbers and text. Raises if its layout is wrong.

    SciPy trusts the layout, and a wrong one can crash the process or take all memory.
    """
    check_nesting(depth)
    if not array:
        return depth > 0
    elements = list(_elements(array, order))
    flags = struct.unpack_from(f"{order}I", elements[0][1])[0]
    class_, is_complex = flags & 0xFF, flags & 0x800
    if class_ not in _PARTS or is_complex:
        return False
    own, inner = elements[: _PARTS[class_]], elements[_PARTS[class_] :]
    size = math.prod(np.frombuffer(own[1][1], f"{order}u4").tolist())
    if (
        len(own) < _PARTS[class_]
        or bytes(array[:8]) != struct.pack(f"{order}II", 6, 8)
        or len(own[1][1]) < 8
        or any(kind not in _VALUES for kind, _ in own)
        or any(kind != _ARRAY or class_ > _STRUCT for kind, _ in inner)
        or (class_ != _SPARSE and size > len(array))
        or len(inner) != size * _members(class_, own, order)
    ):
        raise ValueError("a variable's parts do not fit together")
    return all(_is_plain(body, order, depth + 1) for _, body in inner)


def _members(class_: int, own: list[tuple[int, memoryview]], order: str) -> int:
    """How many arrays each item holds."""
    if class_ == _STRUCT:
        return len(own[4][1]) // int(struct.unpack(f"{order}i", own[3][1])[0])
    return int(class_ == _CELL)


def _parts(scope: dict[str, Any], path: str, options: ReadOptions) -> Iterator[tuple[str, Part]]:
    vectors = {name: v for name, v in scope.items() if _is_real(v) and v.ndim == 1}
    if names_network([*vectors]):
        yield path.rstrip(".") or "vectors", partial(_from_vectors, vectors)
    for name, value in scope.items():
        if isinstance(value, dict):
            yield from _parts(value, f"{path}{name}.", options)
        elif isinstance(value, list) and value and all(isinstance(v, dict) for v in value):
            yield path + name, partial(_from_structs, value)
        elif hasattr(value, "toarray"):
            yield path + name, partial(_from_sparse, value)
        elif _is_real(value) and value.ndim == 2:
            yield path + name, partial(_from_array, value, options)


def _from_array(array: Any, options: ReadOptions) -> RawTable | Matrix:
    if len(array) in (2, 3) and array.shape[1] > len(array) + 1:
        return array_table(array.T, options).noting("rows and columns swapped")
    return array_table(array, options)


def _is_real(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 0


def _from_vectors(vectors: dict[str, Any]) -> RawTable:
    """The vectors with a role, and the others of their length."""
    sizes = {len(vector) for name, vector in vectors.items() if read_heading(name).role in _AXES}
    if len(sizes) > 1:
        raise InputError("the vectors that give the nodes differ in length")
    check_nodes(max(sizes, default=0), matrix=False)
    columns = {name: vector.tolist() for name, vector in vectors.items() if len(vector) in sizes}
    rows = zip(*columns.values(), strict=True)
    return _from_structs([dict(zip(columns, row, strict=True)) for row in rows])


def _from_structs(structs: list[dict[str, Any]]) -> RawTable:
    return from_records([_as_json(each) for each in structs], "row")


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(member) for key, member in value.items()}
    if isinstance(value, np.ndarray | list):
        return (
            [_as_json(member) for member in value]
            if getattr(value, "ndim", 1) and len(value)
            else None
        )
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _from_sparse(array: Any) -> Matrix:
    if array.shape[0] != array.shape[1] or not array.shape[0]:
        raise InputError(f"a sparse cost matrix must be square, not of shape {array.shape}")
    check_nodes(array.shape[0], matrix=True)
    with reporting_damage(".mat file"):
        array.check_format(full_check=True)
        return Matrix(array.astype(np.float64).toarray(), implied={"zero": "no-link"})
