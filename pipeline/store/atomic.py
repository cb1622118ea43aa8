"""Files that are either whole or absent, whenever the process dies."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.store.checksums import with_checksum

#: Unfinished files. It takes the dot for pyarrow to ignore them, and the suffix for DuckDB.
UNFINISHED = ".*.tmp"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` if the block succeeds."""
    if path.exists() and not path.is_file():  # such as /dev/stdout, which must stay what it is
        yield path
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.tmp")
    try:
        yield unfinished
        _sync(unfinished)
        unfinished.replace(path)
        _sync(path.parent)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        unfinished.unlink(missing_ok=True)


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as unfinished:
        unfinished.write_bytes(data)


def write_table(path: Path, table: pa.Table) -> None:
    write_bytes(path, as_parquet(table))


def as_parquet(table: pa.Table) -> bytes:
    # A dictionary for values that seldom repeat costs time and saves nothing.
    varied = {"instance_id", "total_power", "relative_power", "max_power", "lower_bound"}
    sink = pa.BufferOutputStream()
    pq.write_table(
        table,
        sink,
        compression="zstd",
        use_dictionary=[name for name in table.column_names if name not in varied],
        write_page_checksum=True,
        write_statistics=["series_id", "nodes", "replicate"],  # for the others they skip nothing
        row_group_size=150_000,
    )
    data = bytes(sink.getvalue())
    footer = len(data) - 8 - int.from_bytes(data[-8:-4], "little")
    return with_checksum(data[:footer], data[footer:])  # readers pass over what lies between


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError:
        if not path.is_dir():  # some network file systems cannot sync a folder
            raise
    finally:
        os.close(descriptor)
