"""Bringing a table to one heading a column, and one number a cell."""

import re
from dataclasses import replace

from mebp.files.cells import is_missing, is_number
from mebp.files.headings import POSITION, names_network, read_heading
from mebp.files.table import RawTable

_NUMBER = r"([-+]?[\d.]++(?:e[-+]?\d++)?)"
_POINT = re.compile(
    rf"(?:point\s*+z?\s*+)?[(\[]?\s*+{_NUMBER}[\s,;]++{_NUMBER}(?:[\s,;]++{_NUMBER})?\s*+[)\]]?",
    re.IGNORECASE,
)


def with_units(table: RawTable) -> RawTable:
    """Join a row of units to the header above it."""
    if not table.header or table.rows < 2 or any(map(is_number, row := table.row(0))):
        return table
    pairs = list(zip(table.header, row, strict=True))
    measured = [
        cell
        for name, cell in pairs
        if read_heading(name).role not in (None, "from", "to") and not is_missing(cell)
    ]
    are_units = all(read_heading(cell).unit and not re.search(r"\d", cell) for cell in measured)
    are_dashes = not row[0] and set(row) == {"", "-"} and names_network(table.header)
    if not ((measured and are_units) or are_dashes):
        return table
    header = tuple(
        f"{name} ({cell.strip('()[]')})" if cell in measured else name for name, cell in pairs
    )
    notes = (*table.notes, f"units from {table.place(0)}")
    return replace(table.with_header(), header=header, notes=notes)


def with_axes(table: RawTable) -> RawTable:
    """Add columns x, y and z for a column of whole positions, such as ``(3, 4)``."""
    header = table.header or ()
    named = [i for i, name in enumerate(header) if POSITION.fullmatch(name)]
    if len(named) != 1 or names_network(header):
        return table
    cells = table.column(named[0])
    matches = [_POINT.fullmatch(cell) for cell in cells]
    # Without brackets, 3,5 may be one number.
    if not any(match and re.search(r"[(\[. ]", match[0]) for match in matches):
        return table
    axes = 3 if any(match and match[3] for match in matches) else 2
    wider: list[str] = []
    for row, (match, cell) in enumerate(zip(matches, cells, strict=True)):
        wider += *table.row(row), *(match.groups("") if match else [cell] * 3)[:axes]
    parts = {table.width + axis: f"{header[named[0]]}.{axis + 1}" for axis in range(axes)}
    header = (*header, *"xyz"[:axes])
    return replace(table, cells=wider, width=len(header), header=header, parts=parts)
