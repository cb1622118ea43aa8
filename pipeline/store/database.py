"""A result folder as DuckDB tables."""

import glob
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from mebp.errors import InputError
from mebp.tables.columns import KEY
from pipeline.signals import on_signal
from pipeline.store.atomic import as_parquet
from pipeline.store.checksums import DamagedFile
from pipeline.store.folder import DETAILS, Folder
from pipeline.store.read_only import allow_condition
from pipeline.store.reading import is_as_written_today, read_table

#: What a row is known by, as SQL columns.
ROW_KEY = ", ".join(f'"{name}"' for name in KEY)

_IS_ASKED = """
    ON asked.series_id = stored.series_id AND asked.algorithm = stored.algorithm
    AND stored.replicate < asked.instances AND stored."repeat" < asked.repeats
"""
# A failure counts while its work is still asked for and has not since succeeded.
_OUTSTANDING = f"""
    SELECT stored.* FROM failure_log AS stored SEMI JOIN planned AS asked {_IS_ASKED}
    ANTI JOIN results USING ({ROW_KEY})
    QUALIFY row_number() OVER (PARTITION BY {ROW_KEY} ORDER BY run_id DESC) = 1
"""


@contextmanager
def connect() -> Iterator[DuckDBPyConnection]:
    """A database that downloads nothing, prints nothing, and spills to no folder of the user's."""
    with tempfile.TemporaryDirectory(prefix="mebp-") as scratch:
        settings = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
        with duckdb.connect(config={**settings, "temp_directory": scratch}) as db:
            # In a notebook without ipywidgets there is no bar, and DuckDB refuses even this.
            with suppress(duckdb.InvalidInputException):
                db.execute("SET enable_progress_bar = false")
            try:
                with on_signal(db.interrupt):
                    yield db
            except (duckdb.InterruptException, RuntimeError) as error:
                if isinstance(error, duckdb.Error) or str(error) == "Query interrupted":
                    raise KeyboardInterrupt from None
                raise


@contextmanager
def on_two_threads(db: DuckDBPyConnection) -> Iterator[None]:
    """For our own passes over every row, whose memory grows with the threads.

    A low `memory_limit` would not do: under one, DuckDB now and then fails a query that fits.
    """
    db.execute("SET threads = 2")
    try:
        yield
    except (duckdb.OutOfMemoryException, duckdb.IOException) as error:
        problem = str(error).splitlines()[0]
        raise OSError(f"{problem}\nA large folder needs memory, and room in TMPDIR") from None


@contextmanager
def open_database(
    folder: Folder,
    *,
    where: str | None = None,
    planned: bool = False,
    damaged: list[DamagedFile] | None = None,
) -> Iterator[DuckDBPyConnection]:
    """The folder as it is now, even while a run writes to it.

    A damaged file raises, unless there is a list to put it in. `where` narrows the tables, and
    `planned` leaves out results that the last experiment did not ask for.
    """
    with connect() as db:
        relations = relations_of(db, folder, damaged)
        if planned:
            relations["results"].create_view("stored")
            relations["planned"].create_view("asked")
            relations["results"] = db.sql(f"FROM stored SEMI JOIN asked {_IS_ASKED}")
        for name, relation in relations.items():
            relation.create_view(f"all_{name}" if where or name in DETAILS else name)
        if where:
            _narrow(db, where)
        db.execute(f"CREATE VIEW failures AS {_OUTSTANDING}")
        for name in DETAILS:  # a kill may have come between their write and that of their rows
            db.execute(f"CREATE VIEW {name} AS FROM all_{name} SEMI JOIN results USING ({ROW_KEY})")
        yield db


def relations_of(
    db: DuckDBPyConnection, folder: Folder, damaged: list[DamagedFile] | None = None
) -> dict[str, duckdb.DuckDBPyRelation]:
    return {name: _relation(db, *stored, damaged) for name, stored in folder.tables().items()}


def _relation(
    db: DuckDBPyConnection, paths: list[Path], schema: pa.Schema, damaged: list[DamagedFile] | None
) -> duckdb.DuckDBPyRelation:
    """The last file is held in memory, as a run may replace it between two of DuckDB's reads."""
    last, others = schema.empty_table(), []
    for path in paths:
        try:
            if path == paths[-1]:
                last = read_table(path, schema)
            else:
                others.append(glob.escape(str(_trusted(db, path, schema))))
        except DamagedFile as damage:
            if damaged is None:
                raise
            damaged.append(damage)
    relation = db.from_arrow(last)
    if not others:
        return relation
    return db.read_parquet(others, hive_partitioning=False).union(relation)


def _trusted(db: DuckDBPyConnection, path: Path, schema: pa.Schema) -> Path:
    """DuckDB believes a footer's counts and statistics. So it gets a copy of an unchecked file."""
    if is_as_written_today(path, schema):
        return path.resolve()
    [(scratch,)] = db.sql("SELECT current_setting('temp_directory')").fetchall()
    copy = Path(scratch, f"{uuid4().hex}.parquet")
    copy.write_bytes(as_parquet(read_table(path, schema)))
    return copy


def _narrow(db: DuckDBPyConnection, where: str) -> None:
    try:
        allow_condition(db, where)
        db.view("all_results").filter(where).create_view("results")
        is_empty = not db.sql("FROM results LIMIT 1").fetchall()
    except duckdb.Error as error:
        raise InputError(f"Cannot use the condition {where!r}: {error}") from None
    if is_empty:
        raise InputError(f"No result meets the condition {where!r}.")
    db.view("all_runs").create_view("runs")
    for name in ("planned", "failure_log"):
        try:
            db.view(f"all_{name}").filter(where).create_view(name)
        except duckdb.BinderException:  # it speaks of a result, which work to do does not have
            db.view(f"all_{name}").limit(0).create_view(name)
