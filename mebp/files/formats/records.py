"""JSON: records, rows or columns, at the top of the document or under some key."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from mebp.errors import InputError, suggest
from mebp.files.formats.geojson import is_geojson, point_records
from mebp.files.headings import names_network
from mebp.files.limits import MAX_NESTING, check_cells
from mebp.files.options import ReadOptions
from mebp.files.table import Table, listed, shorten

_POSITION_KEY = re.compile(r"pos|position|loc|location|coords?|coordinates|xyz?", re.IGNORECASE)
_TOO_DEEP = f"the JSON is nested deeper than the limit of {MAX_NESTING} levels"


def read_json(text: str, options: ReadOptions) -> Table:
    found = dict(_collections(_parse(text), ""))
    if not found:
        raise InputError("the JSON holds no list of records or rows")
    if options.key is not None and options.key not in found:
        raise InputError(f"no records are under {options.key!r}.{suggest(options.key, [*found])}")
    if options.key is None and len(found) > 1:
        raise InputError(f"there are records under {listed([*found])}; choose with --key")
    key = options.key or next(iter(found))
    notes = (f"JSON key {shorten(key)}",) if key else ()
    return _table(found[key], notes, options)


def _parse(text: str) -> Any:
    """The document, or a list of them for JSON Lines. Numbers stay text, as ids must."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object
    )
    text = re.sub(r"(?m)^[ \t]*+(?://|#|```).*", "", text)
    space = re.compile(r"\s*")
    documents, end = [], 0
    try:
        while (start := space.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            document, end = decoder.raw_decode(text, start)
            documents.append(document)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    return documents[0] if len(documents) == 1 else documents


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shorten(key)!r} is repeated in one JSON object")
    return members


def _collections(value: Any, path: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Every part of the document that could be the table, with the keys that lead to it."""
    if depth > MAX_NESTING:
        raise InputError(_TOO_DEEP)
    if isinstance(value, list):
        if value and isinstance(value[0], dict | list):
            yield path, value
    elif isinstance(value, dict):
        if is_geojson(value) or _is_columns(value) or _is_keyed_by_id(value):
            yield path, value
        else:
            for key, member in value.items():
                yield from _collections(member, f"{path}.{key}" if path else key, depth + 1)


def _is_columns(value: dict[str, Any]) -> bool:
    return names_network([key for key, member in value.items() if _is_row(member)])


def _is_keyed_by_id(value: dict[str, Any]) -> bool:
    first = next(iter(value.values()), None)
    if len(value) < 2 or any(type(member) is not type(first) for member in value.values()):
        return False
    if isinstance(first, dict):
        return not _is_columns(first) and names_network([*_flat(first)])
    return all(_is_row(member) and len(member) in (2, 3) for member in value.values())


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, dict | list) for item in value)


def _table(found: Any, notes: tuple[str, ...], options: ReadOptions) -> Table:
    if is_geojson(found):
        return _from_records(point_records(found, options), "feature", (*notes, "GeoJSON"))
    if isinstance(found, list):
        if isinstance(found[0], list):
            return _from_rows(found, None, notes)
        return _from_records(found, "record", notes)
    if _is_columns(found):
        columns = {key: member for key, member in found.items() if _is_row(member)}
        if len({len(column) for column in columns.values()}) > 1:
            raise InputError(f"the lists {listed([*columns])} differ in length")
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        return _from_rows(rows, tuple(columns), notes)
    records = [
        {"id": key} | (member if isinstance(member, dict) else {"position": member})
        for key, member in found.items()
    ]
    return _from_records(records, "record", notes)


def _from_records(records: list[Any], unit: str, notes: tuple[str, ...]) -> Table:
    for number, record in enumerate(records, start=1):
        if not isinstance(record, dict):
            raise InputError(f"{unit} {number} is not a JSON object, as the first is")
    flat = [_flat(record) for record in records]
    header = tuple({key: None for record in flat for key in record})
    check_cells(len(header) * len(flat))
    cells = [record.get(key, "") for record in flat for key in header]
    return Table(cells, len(header), range(1, len(flat) + 1), unit, header, notes=notes)


def _from_rows(rows: list[Any], header: tuple[str, ...] | None, notes: tuple[str, ...]) -> Table:
    width = len(rows[0]) if rows else 0
    for number, row in enumerate(rows, start=1):
        if not _is_row(row) or len(row) != width:
            raise InputError(f"row {number} is not a list of {width} plain values")
    check_cells(width * len(rows))
    cells = [_cell(value) for row in rows for value in row]
    table = Table(cells, width, range(1, len(rows) + 1), "row", header, notes=notes)
    return table.with_header() if not header and names_network(table.row(0)) else table


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, str]:
    """A record's plain values, under names such as ``position.x``."""
    if depth > MAX_NESTING:
        raise InputError(_TOO_DEEP)
    flat: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, list) and len(value) in (2, 3) and _POSITION_KEY.fullmatch(key):
            value = dict(zip("xyz", value, strict=False))
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.", depth + 1)
        else:
            flat[prefix + key] = _cell(value)
    return flat


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    return "" if value is None else "[...]" if isinstance(value, list) else json.dumps(value)
