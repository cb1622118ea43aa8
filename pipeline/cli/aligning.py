"""Plain tables for a terminal."""

import unicodedata
from collections.abc import Container, Sequence

from mebp.text.wording import printable


def aligned(rows: Sequence[Sequence[str]], numbers: Container[int], *, rule: bool = False) -> str:
    """Rows as lines of columns, those in `numbers` flush right, with `rule` under the first.

    No line is ever cut or wrapped: part of an id or a number would be of no use.
    """
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    if rule:
        cells.insert(1, ["-" * width for width in widths])

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - _width(cell))
        return gap + cell if column in numbers else cell + gap

    lines = ("  ".join(padded(column, cell) for column, cell in enumerate(row)) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)
