"""What every format is read into: text cells that remember their place, or else a matrix."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.cells import decimal_mark, is_word, to_floats
from mebp.files.options import Ambiguity, ReadOptions

# Marks for cells that a reader could not fill. Only a column that is used must be free of them.
UNCOMPUTED, TOO_LONG = "#UNCOMPUTED!", "#TOOLONG!"
_UNREAD = {
    UNCOMPUTED: "a formula whose result was never computed; open and save the workbook in Excel",
    TOO_LONG: "text that, unpacked, is larger than the limit for the file's size",
}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True, kw_only=True)
class Remarks:
    """What a file says beside its rows."""

    notes: tuple[str, ...] = ()
    """What the reader decided or left out, for the network's description."""
    warnings: tuple[str | Ambiguity, ...] = ()
    implied: Mapping[str, Any] = field(default_factory=dict)
    """Reading options that the format settles, unless the user gives them."""
    source: str | None = None
    lengths: bool = False
    """Whether the links' numbers are lengths, to which alpha applies."""

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*notes, *self.notes))


@dataclass(frozen=True)
class Matrix(Remarks):
    values: Floats
    ids: tuple[str, ...] | None = None


@dataclass(frozen=True)
class RawTable(Remarks):
    cells: list[str]
    """Row after row in one list: a million lists of three would keep the garbage collector busy."""
    width: int
    places: Sequence[int]
    """The number of each row's line, or whatever `unit` counts."""
    unit: str = "line"
    header: tuple[str, ...] | None = None
    delimiter: str | None = None
    """Set only for delimited text, whose numbers may be written for people."""
    roles: str | None = None
    """The columns' roles, as for --columns, where the format leaves nothing to choose."""
    nodes: Sequence[str] = ()
    """For links, the nodes that the file declares: one without a link must not vanish."""
    parts: Mapping[int, str] = field(default_factory=dict)
    """What to call the columns that were cut from another, and so have no number in the file."""

    @property
    def rows(self) -> int:
        return len(self.places)

    def row(self, row: int) -> list[str]:
        return self.cells[row * self.width : (row + 1) * self.width]

    def column(self, column: int) -> list[str]:
        return self.cells[column :: self.width]

    def with_header(self) -> Self:
        """The same table with its first row as the header."""
        return replace(
            self, header=tuple(self.row(0)), cells=self.cells[self.width :], places=self.places[1:]
        )

    def only(self, rows: Sequence[int]) -> Self:
        if len(rows) == self.rows:
            return self
        cells = [cell for row in rows for cell in self.row(row)]
        return replace(self, cells=cells, places=[self.places[row] for row in rows])

    def place(self, row: int) -> str:
        return f"{self.unit} {self.places[row]}"

    def label(self, column: int) -> str:
        """What to call a column in a message."""
        name = self.parts.get(column, self.header[column]) if self.header else ""
        return shorten(name) if name else f"column {column + 1}"

    def error(self, row: int, column: int, problem: str) -> InputError:
        cell = self.cells[row * self.width + column]
        if cell in _UNREAD:
            return InputError(f"{self.place(row)}: {self.label(column)} is {_UNREAD[cell]}")
        found = f"is {shorten(cell)!r}" if cell else "is blank"
        return InputError(f"{self.place(row)}: {self.label(column)} {found}, {problem}")

    def numbers(
        self, columns: Sequence[int], options: ReadOptions, *, gaps: Collection[int] = ()
    ) -> Floats:
        """The columns' values, shape (rows, columns).

        All must be finite, except in the columns `gaps`, where a missing value becomes NaN.
        """
        cells = [cell for column in columns for cell in self.column(column)]
        values = to_floats(cells, self._decimal_mark(cells, options))
        faulty = ~np.isfinite(values)
        may_have_gaps = np.isin(columns, list(gaps)).repeat(self.rows)
        for index in np.flatnonzero(faulty & may_have_gaps).tolist():
            faulty[index] = is_word(cells[index])
        if faulty.any():
            row, index = np.argwhere(faulty.reshape(len(columns), self.rows).T)[0]
            raise self.error(row, columns[index], "but it must be a finite number")
        return np.ascontiguousarray(values.reshape(len(columns), self.rows).T)

    def names(self, column: int) -> list[str]:
        """The column as node ids."""
        return node_names(self.column(column), self.place)

    def _decimal_mark(self, cells: list[str], options: ReadOptions) -> str | None:
        if self.delimiter is None:
            return None
        if options.decimal:
            return "," if options.decimal == "comma" else "."
        # Spreadsheets turn to semicolons where the comma is taken for the decimal mark.
        usual = "," if self.delimiter == "semicolon" else "."
        return decimal_mark(cells, usual, lambda index: self.place(index % self.rows))


def node_names(cells: Sequence[str], place: Callable[[int], str]) -> list[str]:
    """The cells as ids, with accents in one Unicode form whichever system typed them."""
    for mark, fault in {"": "blank", **_UNREAD}.items():
        if mark in cells:
            raise InputError(f"{place(cells.index(mark))}: the node's id is {fault}")
    text = "".join(cells)
    if _UNPRINTABLE.search(text):
        index = next(i for i, cell in enumerate(cells) if _UNPRINTABLE.search(cell))
        raise InputError(f"{place(index)}: the id {cells[index]!r} holds a control character")
    return list(cells) if text.isascii() else [unicodedata.normalize("NFC", c) for c in cells]


def unique_ids(ids: Sequence[str], place: Callable[[int], str]) -> tuple[str, ...]:
    if len(set(ids)) < len(ids):
        first: dict[str, int] = {}
        for index, id_ in enumerate(ids):
            if first.setdefault(id_, index) != index:
                raise InputError(
                    f"{place(index)}: the id {shorten(id_)!r} is repeated from {place(first[id_])}"
                )
    return tuple(ids)


def numbered_ids(nodes: int, first: int = 0) -> tuple[str, ...]:
    """Ids for a file that gives none: by default the library's own numbering, from 0."""
    return tuple(map(str, range(first, first + nodes)))


def shorten(text: str, length: int = 40) -> str:
    """Text from a file, made fit for a one-line message."""
    shown = "".join(c if c.isprintable() else " " for c in text[:length])
    return shown + "..." if len(text) > length else shown


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shorten, names[:most])) + more
