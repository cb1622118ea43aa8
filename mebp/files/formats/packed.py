"""Compressed files and zip archives, unpacked in memory and within a limit."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO, TYPE_CHECKING

from mebp.errors import InputError
from mebp.files.limits import check_unpacked, unpacked_limit
from mebp.files.table import listed, shorten

if TYPE_CHECKING:
    from zipfile import ZipFile

_STREAMS = {
    rb"\x1f\x8b": ("gzip", "gzip"),
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": ("bzip2", "bz2"),
    rb"\xfd7zXZ": ("xz", "lzma"),
}
_DOCUMENTS = {
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers document",
}
_LAYERS = 3


def unpack(data: bytes) -> bytes:
    """The one file inside, or the data themselves if they are not packed or are a workbook."""
    limit = unpacked_limit(len(data))
    for _ in range(_LAYERS + 1):
        if (inner := _inside(data, limit)) is None:
            return data
        data = inner
    raise InputError(f"the file is packed more than {_LAYERS} times over")


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Report whatever a library raises as damage: bad bytes can set off any of its errors."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"the {kind} asks for more memory than there is") from None
    except Exception as error:
        cause = shorten(str(error), 100) or type(error).__name__
        raise InputError(f"the {kind} is damaged or cut short ({cause})") from None


def open_zip(data: bytes, limit: int) -> "ZipFile":
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(sum(member.file_size for member in archive.infolist()), limit)
    for member in archive.infolist():
        if member.flag_bits & 1:
            raise InputError("the zip archive needs a password; unpack it")
        # zipfile unpacks its other methods without a bound.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("the zip archive is packed by another method than Deflate; unpack it")
    return archive


def read_within(file: IO[bytes], limit: int) -> bytes:
    """The content, which is first measured without being kept, so a refusal takes no memory."""
    size = 0
    while piece := file.read(2**20):
        check_unpacked(size := size + len(piece), limit)
    file.seek(0)
    return file.read(size)


def _inside(data: bytes, limit: int) -> bytes | None:
    for sign, (name, module) in _STREAMS.items():
        if re.match(sign, data):
            with (
                reporting_damage(f"{name} file"),
                import_module(module).open(io.BytesIO(data)) as file,
            ):
                return read_within(file, limit)
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with reporting_damage("workbook or zip archive"), open_zip(data, limit) as archive:
        names = [name for name in archive.namelist() if not _is_clutter(name)]
        if "xl/workbook.xml" in names:
            return None
        for name in _DOCUMENTS.keys() & names if len(names) > 1 else ():
            raise InputError(f"the file is {_DOCUMENTS[name]}; save its table as .xlsx or CSV")
        maps = [name for name in names if name.lower().endswith(".kml")]
        maps = [name for name in maps if name.lower() == "doc.kml"] or maps
        if len(names := maps or names) != 1:  # a KMZ has icons and legends beside its map
            found = f"{listed(names)}; unpack it, and name one" if names else "no file"
            raise InputError(f"the zip archive holds {found}")
        return read_within(archive.open(names[0]), limit)


def _is_clutter(name: str) -> bool:
    return name.endswith(("/", ".DS_Store", "Thumbs.db")) or name.startswith("__MACOSX/")
