"""A table kept as a folder of Parquet files, of which only the last ever changes."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from mebp.errors import InputError
from pipeline.store.atomic import write_table

PART_ROWS = 100_000


class DamagedFile(InputError):
    def __init__(self, path: Path, why: object) -> None:
        self.path = path
        super().__init__(
            f"{path} is damaged: {str(why).strip().splitlines()[0].rstrip('.')}. "
            "Run the experiment again to set the file aside and recompute what it held."
        )


def parts_of(folder: Path) -> list[Path]:
    """The writer's own files come last, and in the order in which it wrote them."""
    return sorted(folder.glob("[!._]*.parquet"), key=lambda path: (_number(path), path))


def read_table(path: Path, schema: pa.Schema) -> pa.Table:
    """The whole file, with its checksums verified. It may have been rewritten by other tools."""
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file, page_checksum_verification=True).read()
        if absent := [name for name in schema.names if name not in table.column_names]:
            raise ValueError(f"it has no column {absent[0]}")
        table = table.select(schema.names).cast(schema)
        table.validate(full=True)
    except (OSError, ValueError, pa.ArrowException) as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise  # the system's trouble, which may pass, and not the file's
        raise DamagedFile(path, error) from None
    return table


class PartWriter:
    """Appends rows by replacing the last file with a longer one, until it is full.

    So rows reach the disk every few seconds, yet files are few, and no moment shows a row twice.
    """

    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        self._folder, self._open = folder, schema.empty_table()
        self._number = max(map(_number, parts_of(folder)), default=0)
        if self._number and len(last := read_table(self._path, schema)) < PART_ROWS:
            self._open = last
        else:
            self._number += 1
        if not parts_of(folder):
            write_table(self._path, self._open)  # so that readers find the columns

    def append(self, rows: pa.Table) -> None:
        """Store all of the rows, or else raise with none of them stored."""
        longer = pa.concat_tables([self._open, rows]).combine_chunks()
        write_table(self._path, longer)
        self._open = longer
        if len(longer) >= PART_ROWS:
            self._open, self._number = longer.schema.empty_table(), self._number + 1

    @property
    def _path(self) -> Path:
        return self._folder / f"part-{self._number:05}.parquet"


def _number(path: Path) -> int:
    digits = path.stem.removeprefix("part-")
    return int(digits) if digits.isdecimal() and path.stem == f"part-{int(digits):05}" else 0
