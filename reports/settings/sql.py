"""A folder may come from someone else, so the SQL that it keeps may read only its tables."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from mebp.tables.columns import TABLES

#: These take SQL as a string, which the parser does not look into, or reach beyond the data.
_REFUSED_FUNCTIONS = re.compile(r"(?i)json_\w*serialize\w*|getenv|current_setting|write_log")


@cache
def only_own_tables(expression: str) -> str:
    """Return `expression` if it is one SQL expression that names no file. It is never run here."""
    if re.search(r"--|/\*|;", expression):
        raise ValueError(f"{expression!r} must be one SQL expression, without comments.")
    # What parses both with and without brackets cannot close those of a query around it.
    _parsed(f"SELECT {expression}", expression)
    for node in _nodes(_parsed(f"SELECT ({expression})", expression)):
        # DuckDB takes an unknown table's name for a file's.
        parts = (node.get(key) for key in ("catalog_name", "schema_name", "table_name"))
        table = ".".join(filter(None, parts)).lower()
        if (
            node.get("type") in ("TABLE_FUNCTION", "SHOW_REF")
            or (node.get("type") == "BASE_TABLE" and table not in (*TABLES, "gaps"))
            or _REFUSED_FUNCTIONS.fullmatch(str(node.get("function_name")))
            or re.match("INSERT|UPDATE|DELETE|COPY|MERGE", str(node.get("type")))
        ):
            raise ValueError(f"{expression!r} may read only the folder's own tables.")
    return expression


def columns_in(expression: str) -> list[str]:
    """The names that it takes for columns, outside any subquery."""
    [selected, *_] = _parsed(f"SELECT ({expression})", expression)["statements"]
    nodes = _nodes(selected, skip="subquery")
    return [node["column_names"][-1] for node in nodes if node.get("type") == "COLUMN_REF"]


@cache
def _parsed(query: str, expression: str) -> Any:
    import duckdb

    with duckdb.connect(config={"enable_external_access": False, "threads": 1}) as db:
        [(text,)] = db.execute("SELECT json_serialize_sql(?)", [query]).fetchall()
    tree = json.loads(text)
    if tree["error"]:
        raise ValueError(f"{expression!r} is not an SQL expression: {tree['error_message']}.")
    return tree


def _nodes(tree: Any, skip: str = "") -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
        tree = [child for key, child in tree.items() if key != skip]
    for child in tree if isinstance(tree, list) else ():
        yield from _nodes(child, skip)
