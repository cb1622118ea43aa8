"""Nodes that a table lists without a position, or with several."""

import re
from collections.abc import Sequence

import numpy as np

from mebp.errors import InputError
from mebp.files.cells import MISSING, is_missing, to_floats
from mebp.files.meaning.columns import Columns
from mebp.files.options import Ambiguity
from mebp.files.table import RawTable, listed, unique_ids
from mebp.text.wording import count

_TIME = re.compile(r"(?i)time|date|step|round|epoch|frame|snapshot|\At\Z")


def placed_rows(columns: Columns, axes: list[int]) -> Sequence[int]:
    """The rows that have a position."""
    table, skip = columns.table, columns.options.unplaced == "skip"
    blanks = (
        (row, axis)
        for axis in axes[:2]
        if not MISSING.isdisjoint(map(str.lower, table.column(axis)))
        for row, cell in enumerate(table.column(axis))
        if is_missing(cell)
    )
    gaps = dict(sorted(blanks, reverse=True))
    if gaps and (not skip or len(gaps) == table.rows):
        error = table.error(min(gaps), gaps[min(gaps)], "but it must be a finite number")
        problem = f"{error}; there is no position for {count(len(gaps), 'node')}"
        raise Ambiguity(problem, unplaced=["skip"] * (not skip))
    return [row for row in range(table.rows) if row not in gaps] if gaps else range(table.rows)


def at_null_island(table: RawTable, axes: list[int]) -> list[int]:
    """The rows at 0, 0, which maps write for no position, unless the network lies around there."""
    cells = [cell.replace(",", ".") for axis in axes[:2] for cell in table.column(axis)]
    degrees = np.abs(to_floats(cells, None)).reshape(2, -1).max(axis=0)
    others = degrees[degrees > 0]
    return np.flatnonzero(degrees == 0).tolist() if others.size > 1 and others.min() > 3 else []


def one_row_each(columns: Columns, rows: Sequence[int], ids: int, axes: list[int]) -> Sequence[int]:
    """The rows that count, where a node may have several, as in snapshots of a network."""
    table, how = columns.table.only(rows), columns.options.repeated
    names = table.names(ids)
    if len(set(names)) == len(names):
        return rows
    kept: dict[str, int] = {}
    for row, name in enumerate(names):
        kept[name] = row if how == "last" else kept.get(name, row)
    positions = set(zip(names, *map(table.column, axes), strict=True))
    if len(positions) > len(kept) and how not in ("first", "last"):
        choices = {"repeated": ["first", "last"], "columns": [columns.option({"id": None})]}
        are_timed = any(map(_TIME.search, table.header or ()))
        try:
            unique_ids(names, table.place)
        except InputError as error:
            order = choices.items() if are_timed else reversed(choices.items())
            raise Ambiguity(error, **dict(order)) from None
    return [rows[row] for row in kept.values()]


def unplaced_note(table: RawTable, placed: Sequence[int], id_column: int | None) -> list[str]:
    if len(placed) == table.rows:
        return []
    rows = sorted(set(range(table.rows)).difference(placed))
    ids = [""] * table.rows if id_column is None else table.column(id_column)
    names = listed([ids[row] or table.place(row) for row in rows], 5)
    return [f"skipped {count(len(rows), 'node')} with no position: {names}"]
