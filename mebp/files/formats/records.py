"""Records and rows of plain values, as a table."""

import json
import re
from collections import Counter
from typing import Any

from mebp.errors import InputError
from mebp.files.headings import names_network
from mebp.files.limits import check_cells, check_nesting
from mebp.files.table import RawTable, shorten

LONGEST_KEY = 200  # characters; a key is repeated in the name of all that is under it
_POSITION_KEY = re.compile(r"pos|position|loc|location|coords?|coordinates|xyz?", re.IGNORECASE)
_DEGREES_KEY = re.compile(r"(lat)_?(?:lon|lng|long)|(?:lon|lng|long)_?lat", re.IGNORECASE)


def from_records(records: list[Any], unit: str) -> RawTable:
    for number, record in enumerate(records, start=1):
        if not isinstance(record, dict):
            raise InputError(f"{unit} {number} is not a JSON object or mapping, as the first is")
    rows = [flat(record) for record in records]
    header = tuple({key: None for record in rows for key in record})
    check_cells(len(header) * len(rows))
    cells = [record.get(key, "") for record in rows for key in header]
    return RawTable(cells, len(header), range(1, len(rows) + 1), unit, header)


def from_rows(rows: list[Any], header: tuple[str, ...] | None) -> RawTable:
    width = len(rows[0]) if rows else 0
    for number, row in enumerate(rows, start=1):
        if not is_row(row) or len(row) != width:
            raise InputError(f"row {number} is not a list of {width} plain values")
    check_cells(width * len(rows))
    cells = [_cell(value) for row in rows for value in row]
    table = RawTable(cells, width, range(1, len(rows) + 1), "row", header)
    return table.with_header() if not header and names_network(table.row(0)) else table


def flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, str]:
    """A record's plain values, under names such as ``position.x``."""
    check_nesting(depth)
    values: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, list) and len(value) in (2, 3) and _POSITION_KEY.fullmatch(key):
            value = dict(zip("xyz", value, strict=False))
        elif isinstance(value, list) and len(value) == 2 and (order := _DEGREES_KEY.fullmatch(key)):
            value = dict(zip(("lat", "lon") if order[1] else ("lon", "lat"), value, strict=True))
        if isinstance(value, dict):
            values |= flat(value, f"{prefix}{key[:LONGEST_KEY]}.", depth + 1)
        else:
            values[prefix + key] = _cell(value)
    return values


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return "" if value is None else "[...]" if isinstance(value, list) else json.dumps(value)


def is_row(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, dict | list) for item in value)


def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shorten(key)!r} is repeated in one object")
    return members
