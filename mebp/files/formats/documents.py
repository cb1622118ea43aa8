"""Finding the table in a JSON or YAML document: at its top, or under some key."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from mebp.errors import InputError
from mebp.files.cells import is_true
from mebp.files.formats.choosing import choose, warn_of_settings
from mebp.files.formats.geojson import geojson_table, is_geojson
from mebp.files.formats.graph import Edge, graph_table
from mebp.files.formats.records import LONGEST_KEY, flat, from_records, from_rows, is_row
from mebp.files.headings import names_network, names_positions
from mebp.files.limits import check_nesting
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, RawTable, listed


class NoRecords(InputError):
    """Nothing in the document is like a table."""


def read_document(document: Any, language: str, options: ReadOptions) -> RawTable | Matrix:
    found = dict(_collections(document, ""))
    if not found:
        raise NoRecords(f"the {language} holds no list of records or rows")
    directed = isinstance(document, dict) and is_true(document.get("directed"))
    if options.key is None and (graph := _unplaced_graph(found, directed)):
        return graph_table(*graph, options)
    parts = {key: partial(_table, part, options) for key, part in found.items()}
    table = warn_of_settings(choose(parts, options.key, "key", f"{language} key"), document)
    return replace(table, implied={"directed": True}) if directed else table


def _unplaced_graph(found: dict[str, Any], directed: bool) -> tuple[list[Any], list[Edge]] | None:
    """NetworkX's nodes and links, if it is the links that make the network."""
    nodes, links = found.get("nodes"), found.get("links", found.get("edges"))
    for records, keys in (nodes, {"id"}), (links, {"source", "target"}):
        if len(found) != 2 or not isinstance(records, list):
            return None
        if not all(isinstance(record, dict) and keys <= record.keys() for record in records):
            return None
    assert nodes and links
    if names_positions(list({key: None for node in nodes for key in flat(node)})):
        return None
    return nodes, [Edge(str(e["source"]), str(e["target"]), directed, e) for e in links]


def _collections(value: Any, path: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Every part of the document that could be the table, with the keys that lead to it."""
    check_nesting(depth)
    if isinstance(value, list):
        if value and isinstance(value[0], dict | list):
            yield path, value
    elif isinstance(value, dict):
        if is_geojson(value) or _is_columns(value) or _is_keyed_by_id(value):
            yield path, value
        else:
            for key, member in value.items():
                inner = f"{path}.{key[:LONGEST_KEY]}" if path else key[:LONGEST_KEY]
                yield from _collections(member, inner, depth + 1)


def _is_columns(value: dict[str, Any]) -> bool:
    return names_network([key for key, member in value.items() if is_row(member)])


def _is_keyed_by_id(value: dict[str, Any]) -> bool:
    first = next(iter(value.values()), None)
    if len(value) < 2 or any(type(member) is not type(first) for member in value.values()):
        return False
    if isinstance(first, dict):
        return not _is_columns(first) and (
            names_network([*flat(first)]) or names_positions([*flat(first)])
        )
    return all(is_row(member) and len(member) in (2, 3) for member in value.values())


def _table(found: Any, options: ReadOptions) -> RawTable:
    if is_geojson(found):
        return geojson_table(found, options)
    if isinstance(found, list):
        if isinstance(found[0], list):
            return from_rows(found, None)
        return from_records(found, "record")
    if _is_columns(found):
        columns = {key: member for key, member in found.items() if is_row(member)}
        if len({len(column) for column in columns.values()}) > 1:
            raise InputError(f"the lists {listed([*columns])} differ in length")
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        return from_rows(rows, tuple(columns))
    records = [
        {"id": key} | (member if isinstance(member, dict) else {"position": member})
        for key, member in found.items()
    ]
    return from_records(records, "record")
