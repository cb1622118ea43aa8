"""Reading a network from a file of any supported format."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mebp.errors import InputError, suggest
from mebp.files.binary import read_npy, read_parquet
from mebp.files.delimited import read_delimited
from mebp.files.limits import MAX_BINARY_BYTES, MAX_TEXT_BYTES
from mebp.files.network import Network
from mebp.files.ns2 import read_ns2
from mebp.files.options import ReadOptions
from mebp.files.records import read_json
from mebp.files.text import decode
from mebp.files.tsplib import read_tsplib

if TYPE_CHECKING:
    from mebp.problem.instance import Instance

# Each format with the sign that gives it away. Extensions are not trusted: .txt may be anything.
_BINARY_FORMATS: dict[str, tuple[bytes, Callable[[bytes, ReadOptions], Network]]] = {
    "npy": (b"\x93NUMPY", read_npy),
    "parquet": (b"PAR1", read_parquet),
}
_TEXT_FORMATS: dict[str, tuple[str, Callable[[str, ReadOptions], Network]]] = {
    "json": (r'\A(?:\s|(?://|#|```).*+)*+(?:\{|\[\s*+[]["{\d-])', read_json),
    "tsplib": (r"^[ \t]*+(?:NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)", read_tsplib),
    "ns2": (r"^[ \t]*+\$\S++[ \t]++set[ \t]++[XYZ]_", read_ns2),
    "table": ("", read_delimited),
}
_NOT_READ = {
    b"PK\x03\x04": "a workbook or zip archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it with gunzip",
}
_SNIFFED = 2**20  # characters in which a format's sign is looked for
_DEFAULTS = ReadOptions()


def read_network(
    path: str | os.PathLike[str], *, alpha: float = 2.0, source: str | None = None, **options: Any
) -> Instance:
    """Read positions, a cost matrix or a list of links, and return the broadcast problem.

    `source` is a node's id in the file, by default the first. The other keywords, such as
    ``columns="id,x,y"``, are those of `ReadOptions`. A file that is faulty or can be read in
    two ways raises `InputError`, which names the place and the option that settles it.
    """
    known = [field.name for field in fields(ReadOptions)]
    for name in options.keys() - known:
        raise InputError(f"Unknown option {name!r}.{suggest(name, known)}")
    return load_network(path, ReadOptions(**options)).instance(alpha, source)


def load_network(path: str | os.PathLike[str], options: ReadOptions = _DEFAULTS) -> Network:
    """Read the file at `path`, whose format is told from its content."""
    with Path(path).open("rb") as file:
        binary = _binary_format(file.peek(8), options)
        limit = MAX_BINARY_BYTES if binary else MAX_TEXT_BYTES
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe, which is cut off as it is read
        if size > limit or len(data := file.read(size or limit + 1)) > limit:
            raise InputError(f"{path}: the file is larger than the limit of {limit >> 20:,} MiB.")
    return parse_network(data, str(path), options)


def parse_network(data: bytes, name: str, options: ReadOptions = _DEFAULTS) -> Network:
    """Read the content of a file, which messages call `name`."""
    for sign, problem in _NOT_READ.items():
        if data.startswith(sign):
            raise InputError(f"{name}: the file is {problem}.")
    binary = _binary_format(data, options)
    text = "" if binary else decode(data, name, options.encoding)
    try:
        if binary:
            network = _BINARY_FORMATS[binary][1](data, options)
        else:
            network = _TEXT_FORMATS[options.format or _text_format(text)][1](text, options)
    except InputError as error:
        full_stop = "" if str(error).endswith((".", "?")) else "."
        raise InputError(f"{name}: {error}{full_stop}") from None
    size = f"{network.nodes:,} node{'s' * (network.nodes != 1)}"
    return replace(network, description=f"{size}; {network.description}")


def _binary_format(head: bytes, options: ReadOptions) -> str | None:
    if options.format:
        return options.format if options.format in _BINARY_FORMATS else None
    matching = (name for name, (sign, _) in _BINARY_FORMATS.items() if head.startswith(sign))
    return next(matching, None)


def _text_format(text: str) -> str:
    head, flags = text[:_SNIFFED], re.IGNORECASE | re.MULTILINE
    return next(name for name, (sign, _) in _TEXT_FORMATS.items() if re.search(sign, head, flags))
