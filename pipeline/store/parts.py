"""A table kept as a folder of Parquet files, of which only the last ever changes."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pyarrow as pa

from mebp.tables.schema import SCHEMAS
from pipeline.store.atomic import write_table
from pipeline.store.reading import read_table

PART_ROWS = 60_000
_PART_BYTES = 2**25  # of traces and trees


def parts_of(folder: Path) -> list[Path]:
    """The files that `PartWriter` wrote come last, and in the order in which it wrote them."""
    return sorted(folder.glob("[!._]*.parquet"), key=lambda path: (_number(path), path))


def is_our_name(path: Path) -> bool:
    """That of a part, or of a file that a worker made of one task's rows."""
    return bool(_number(path) or re.fullmatch(r"task-[-.\da-f]+", path.stem))


class PartWriter:
    """Appends rows by replacing the last file with a longer one, until it is full.

    So rows reach the disk every few seconds, yet files are few, and no moment shows a row twice.
    The rows' `details` go into files of the same name in other folders. Those are written first,
    so that no row is ever without them.
    """

    def __init__(self, folder: Path, table: str, details: Sequence[Path] = ()) -> None:
        self._folder, self._tables = (
            folder,
            {place: place.name for place in details} | {folder: table},
        )
        self._number = max([1, *map(_number, parts_of(folder))])
        self._open = {
            place: read_table(place / self._name, table) for place, table in self._tables.items()
        }
        if not parts_of(folder):
            write_table(folder / self._name, self._open[folder])  # so that readers find the columns
        self._close_if_full()

    def append(self, rows: pa.Table, details: Mapping[Path, pa.Table] | None = None) -> None:
        """Store all of the rows, or else raise with none of them stored."""
        longer = {
            place: pa.concat_tables([self._open[place].combine_chunks(), more])
            for place, more in {**(details or {}), self._folder: rows}.items()
            if len(more)
        }
        for place, table in longer.items():
            write_table(place / self._name, table)
        self._open |= longer
        self._close_if_full()

    def _close_if_full(self) -> None:
        details = sum(table.nbytes for place, table in self._open.items() if place != self._folder)
        if len(self._open[self._folder]) >= PART_ROWS or details >= _PART_BYTES:
            self._open = {
                place: SCHEMAS[name].empty_table() for place, name in self._tables.items()
            }
            self._number += 1

    @property
    def _name(self) -> str:
        return f"part-{self._number:05}.parquet"


def _number(path: Path) -> int:
    digits = path.stem.removeprefix("part-")
    return int(digits) if digits.isdecimal() and path.stem == f"part-{int(digits):05}" else 0
