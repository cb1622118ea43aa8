"""A result folder as DuckDB tables: `results`, `failures`, `planned` and `runs`."""

import glob
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from mebp.errors import InputError
from mebp.tables.schema import FAILURES, PLANNED, RESULTS, RUNS
from pipeline.signals import on_signal
from pipeline.store.folder import Folder
from pipeline.store.parts import DamagedFile, parts_of, read_table

#: DuckDB ignores Parquet's checksums. Up to this size, reading twice is cheap enough.
VERIFIED_BYTES = 2**28

_IS_ASKED = """
    ON asked.series_id = stored.series_id AND asked.algorithm = stored.algorithm
    AND stored.replicate < asked.instances
"""
# A failure counts while its work is still asked for and has not since succeeded.
_OUTSTANDING = f"""
    SELECT stored.* FROM failure_log AS stored SEMI JOIN planned AS asked {_IS_ASKED}
    ANTI JOIN results USING (instance_id, algorithm)
    QUALIFY row_number() OVER (PARTITION BY instance_id, algorithm ORDER BY run_id DESC) = 1
"""


@contextmanager
def connect() -> Iterator[DuckDBPyConnection]:
    """A database that downloads nothing, prints nothing, and spills to no folder of the user's."""
    with tempfile.TemporaryDirectory(prefix="mebp-") as scratch:
        settings = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
        with duckdb.connect(config={**settings, "temp_directory": scratch}) as db:
            db.execute("SET enable_progress_bar = false")
            with on_signal(db.interrupt):
                yield db


@contextmanager
def frugal(db: DuckDBPyConnection) -> Iterator[None]:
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
        relations = relations_of(db, folder, damaged, VERIFIED_BYTES if damaged is None else inf)
        if planned:
            relations["results"].create_view("stored")
            relations["planned"].create_view("asked")
            relations["results"] = db.sql(f"FROM stored SEMI JOIN asked {_IS_ASKED}")
        for name, relation in relations.items():
            relation.create_view(f"all_{name}" if where else name)
        if where:
            _narrow(db, where)
        db.execute(f"CREATE VIEW failures AS {_OUTSTANDING}")
        try:
            yield db
        except (duckdb.ParserException, duckdb.BinderException, duckdb.CatalogException):
            raise
        except duckdb.Error:
            for path in parts_of(folder.results):
                read_table(path, RESULTS)  # if a file is at fault, say so
            raise


def relations_of(
    db: DuckDBPyConnection,
    folder: Folder,
    damaged: list[DamagedFile] | None = None,
    verified_bytes: float = inf,
) -> dict[str, duckdb.DuckDBPyRelation]:
    files = {
        "results": (parts_of(folder.results), RESULTS),
        "failure_log": (parts_of(folder.failures), FAILURES),
        "planned": ([folder.plan] if folder.plan.exists() else [], PLANNED),
        "runs": ([folder.runs] if folder.runs.exists() else [], RUNS),
    }
    return {name: _relation(db, *files[name], damaged, verified_bytes) for name in files}


def _relation(
    db: DuckDBPyConnection,
    paths: list[Path],
    schema: pa.Schema,
    damaged: list[DamagedFile] | None,
    verified_bytes: float,
) -> duckdb.DuckDBPyRelation:
    """The last file is held in memory, as a run may replace it between two of DuckDB's reads."""
    verify = sum(path.stat().st_size for path in paths) <= verified_bytes
    last, others = schema.empty_table(), []
    for path in paths:
        try:
            if path == paths[-1]:
                last = read_table(path, schema)
                continue
            if verify:
                read_table(path, schema)
            others.append(glob.escape(str(path.resolve())))
        except DamagedFile as damage:
            if damaged is None:
                raise
            damaged.append(damage)
    relation = db.from_arrow(last)
    if not others:
        return relation
    typed = zip(relation.columns, relation.types, strict=True)
    columns = ", ".join(f'"{name}"::{kind} AS "{name}"' for name, kind in typed)
    try:
        files = db.read_parquet(others, hive_partitioning=False, union_by_name=True)
    except duckdb.Error:
        for path in paths:
            read_table(path, schema)
        raise
    return files.project(columns).union(relation)


def _narrow(db: DuckDBPyConnection, where: str) -> None:
    try:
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
