"""The starting positions in BonnMotion's movements: a line of timed waypoints for each node."""

import re

import numpy as np

from mebp.errors import InputError
from mebp.files.cells import is_hollow, to_floats
from mebp.files.formats.splitting import word_lines
from mebp.files.limits import check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable, numbered_ids


def read_bonnmotion(text: str, options: ReadOptions) -> RawTable | None:
    is_3d = bool(re.match(r"\s*#3D", text))
    is_certain = is_3d or options.format is not None
    check_nodes(text.count("\n0.0 ") + 1, matrix=False)
    if not is_certain and any(words[0] != "0.0" for _, words in word_lines(text)):
        return None
    lines = dict(word_lines(text))
    rows = list(lines.values())
    if not is_certain and _is_plain_table(rows, options):
        return None
    size = 4 if is_3d else 3
    if not all(_are_waypoints(row, size) for row in rows):
        if not all(_are_waypoints(row, 4) for row in rows):
            if not is_certain and len(set(map(len, rows))) == 1:
                return None
            line = next(n for n, row in lines.items() if not _are_waypoints(row, size))
            raise InputError(
                f"line {line} is not BonnMotion's waypoints, each a later time and a position"
            )
        size = 4
    cells = [cell for row in rows for cell in row[1:size]]
    axes, notes = ("x", "y", "z")[: size - 1], ("BonnMotion starting positions",)
    return RawTable(cells, len(axes), [*lines], header=axes, notes=notes, roles=",".join(axes))


def _are_waypoints(row: list[str], size: int) -> bool:
    times = to_floats(row[::size], None).tolist()
    return len(row) % size == 0 and times == sorted(times) and not np.isnan(times).any()


def _is_plain_table(rows: list[list[str]], options: ReadOptions) -> bool:
    """Whether rows that all start with 0.0 may as well be points, a matrix or one node's links."""
    width = len(rows[0]) if rows else 0
    if any(len(row) != width for row in rows):
        return False
    if options.columns or options.holds or len(rows) < 2 or width < 3:
        return True
    is_matrix = len(rows) == width and is_hollow([row[i] for i, row in enumerate(rows)])
    receivers = {row[1].removesuffix(".0") for row in rows}
    return is_matrix or (width == 3 and receivers == set(numbered_ids(len(rows), 1)))
