"""Reading a network from a file of any supported format."""

import os
import re
from dataclasses import fields, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from mebp.errors import InputError, suggest
from mebp.files.catalogue import FORMATS
from mebp.files.limits import MAX_BINARY_BYTES, MAX_TEXT_BYTES
from mebp.files.meaning.contents import network_from
from mebp.files.network import Network
from mebp.files.options import ReadOptions
from mebp.files.text import decode
from mebp.wording import count

if TYPE_CHECKING:
    from mebp.problem.instance import Instance

_NOT_READ = {
    b"PK\x03\x04": "a workbook or zip archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it with gunzip",
}
_SNIFFED = 2**20  # characters in which a format's sign is looked for
_DEFAULTS = ReadOptions()


def read_network(
    path: str | os.PathLike[str], *, alpha: float = 2.0, source: str | None = None, **options: Any
) -> "Instance":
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
        limit = MAX_BINARY_BYTES if _is_binary(file.peek(8), options) else MAX_TEXT_BYTES
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe, which is cut off as it is read
        if size > limit or len(data := file.read(size or limit + 1)) > limit:
            raise InputError(f"{path}: the file is larger than the limit of {limit >> 20:,} MiB.")
    return parse_network(data, str(path), options)


def parse_network(data: bytes, name: str, options: ReadOptions = _DEFAULTS) -> Network:
    """Read the content of a file, which messages call `name`."""
    for sign, problem in _NOT_READ.items():
        if data.startswith(sign):
            raise InputError(f"{name}: the file is {problem}.")
    content = data if _is_binary(data, options) else decode(data, name, options.encoding)
    reader = FORMATS[options.format or _format(content)].reader
    try:
        table = resolve_name(f"mebp.files.formats.{reader}")(content, options)
        network = network_from(table, options)
    except InputError as error:
        full_stop = "" if str(error).endswith((".", "?")) else "."
        raise InputError(f"{name}: {error}{full_stop}") from None
    return replace(network, description=f"{count(network.nodes, 'node')}; {network.description}")


def _is_binary(head: bytes, options: ReadOptions) -> bool:
    return isinstance(FORMATS[options.format or _format(head)].sign, bytes)


def _format(content: Any) -> str:
    """The first format whose sign is in the bytes or the text, or else a table."""
    head = content[:_SNIFFED]
    signs = {name: each.sign for name, each in FORMATS.items() if type(each.sign) is type(head)}
    return next((name for name, sign in signs.items() if re.search(sign, head)), "table")
