"""Nodes that a table lists without a position."""

from collections.abc import Sequence

import numpy as np

from mebp.files.cells import MISSING, is_missing, to_floats
from mebp.files.meaning.columns import Columns
from mebp.files.table import Table, listed
from mebp.wording import count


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
        advice = f"; give --unplaced skip to leave out {count(len(gaps), 'node')} with no position"
        problem = "but it must be a finite number" + advice * (len(gaps) < table.rows)
        raise table.error(min(gaps), gaps[min(gaps)], problem)
    return [row for row in range(table.rows) if row not in gaps] if gaps else range(table.rows)


def at_null_island(table: Table, axes: list[int]) -> list[int]:
    """The rows at 0, 0, which maps write for no position, unless the network lies around there."""
    cells = [cell.replace(",", ".") for axis in axes[:2] for cell in table.column(axis)]
    degrees = np.abs(to_floats(cells, None)).reshape(2, -1).max(axis=0)
    others = degrees[degrees > 0]
    return np.flatnonzero(degrees == 0).tolist() if others.size > 1 and others.min() > 3 else []


def unplaced_note(table: Table, placed: Sequence[int], id_column: int | None) -> list[str]:
    if len(placed) == table.rows:
        return []
    rows = sorted(set(range(table.rows)).difference(placed))
    ids = [""] * table.rows if id_column is None else table.column(id_column)
    names = listed([ids[row] or table.place(row) for row in rows], 5)
    return [f"skipped {count(len(rows), 'node')} with no position: {names}"]
