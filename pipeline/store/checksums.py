"""Checksums over whole files. Parquet's own leave out the footer, and DuckDB ignores them."""

import json
import re
import zlib
from pathlib import Path
from typing import Any

from mebp.errors import InputError

# It stands on both sides of the checksum, so that damage to one cannot hide that there is any.
_MARK = b"\xf7mebp\xfecrc32\xff"
_LENGTH = 2 * len(_MARK) + 4
# By its key or by its value, as either may be what is damaged.
_ENDS_IN_CHECKSUM = re.compile(rb'"checksum".{13}\}\n|: "[0-9a-f]{8}"\n\}\n', re.DOTALL)


class DamagedFile(InputError):
    def __init__(self, path: Path, why: object) -> None:
        self.path, self.is_missing = path, not path.exists()
        super().__init__(
            f"{path} is damaged: {str(why).strip().splitlines()[0].rstrip('.')}. "
            "Run the experiment again to set the file aside and recompute what it held."
            if not self.is_missing
            else f"{path} is missing. Run the experiment again to restore it. No result is lost."
        )


def with_checksum(before: bytes, after: bytes = b"") -> bytes:
    return b"".join([before, _inset(before, after), after])


def verified(path: Path) -> tuple[bytes, int | None]:
    """The file, and where its checksum begins. Format 1 and other tools write none."""
    data = path.read_bytes()
    if (last := data.rfind(_MARK)) < 0:
        return data, None
    view, end = memoryview(data), last + len(_MARK)
    if end < _LENGTH or data[end - _LENGTH : end] != _inset(view[: end - _LENGTH], view[end:]):
        raise DamagedFile(path, "its checksum does not match")
    return data, end - _LENGTH


def _inset(before: bytes | memoryview, after: bytes | memoryview) -> bytes:
    return _MARK + zlib.crc32(after, zlib.crc32(before)).to_bytes(4) + _MARK


def json_with_checksum(fields: dict[str, Any]) -> bytes:
    return _json(fields | {"checksum": f"{zlib.crc32(_json(fields)):08x}"})


def verified_json(path: Path) -> dict[str, Any]:
    """The object in the file, which in format 1 has no checksum."""
    data = path.read_bytes()
    try:
        if _ENDS_IN_CHECKSUM.search(data[-40:]):
            fields = dict(list(json.loads(data).items())[:-1])
            if json_with_checksum(fields) != data:
                raise ValueError("its checksum does not match")
        return dict(json.loads(data))
    except (ValueError, AttributeError, TypeError) as error:
        raise DamagedFile(path, error) from None


def _json(fields: dict[str, Any]) -> bytes:
    return f"{json.dumps(fields, indent=2)}\n".encode()
