"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re

from mebp.errors import InputError
from mebp.files.options import Ambiguity

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1251", "cp1250", "gb18030", "shift_jis")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NO_CONTROL = bytes([*range(9, 14), *range(32, 256)])
# Western languages put accents between plain letters. A long run of high bytes is another
# script's code page, and a UTF-8 pair among them means that the file mixes two encodings.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w-]+)""")


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    r"""Return the text of the file `name`, with ``\n`` line ends and no byte-order mark.

    Unless `encoding` is given, it is the one that the bytes show, else UTF-8, else Windows-1252.

    >>> decode("Zürich\r\n".encode("utf-16"), "sites.csv")
    'Zürich\n'
    """
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _utf8_or_windows(data)
    except (UnicodeError, LookupError):
        if not encoding and b"\0" in data[:4096]:
            raise InputError(f"{name}: the file holds binary data of an unknown kind.") from None
        problem = f"the text's encoding is not {encoding or 'UTF-8 or Windows-1252'}"
        raise Ambiguity(f"{name}: {problem}; save it as UTF-8.", encoding=_CODE_PAGES) from None

    # Joined files carry a mark at each seam, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    if text.startswith("Topology:"):  # BRITE can end its model's line with a C string's zero
        text = text.replace("\0", "")
    # Looking through the bytes first is ten times as fast.
    if data.translate(None, _NO_CONTROL) and (control := _CONTROL.search(text)):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{name}: line {line} holds binary data, not text.")
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away: every other byte of an ASCII character is zero.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _utf8_or_windows(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        declared = _DECLARED.match(data)
        if declared and not declared[1].lower().startswith(b"utf"):
            return data.decode(declared[1].decode())
        if _NOT_WESTERN.search(data):
            raise
        return data.decode("cp1252")
