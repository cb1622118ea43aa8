"""A folder's files, of whatever format, as DuckDB views with today's columns."""

import glob
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4

import duckdb
from duckdb import DuckDBPyConnection

from mebp.tables.schema import SCHEMAS
from mebp.tables.views import up_to_date
from pipeline.store.algorithms import algorithm_rows
from pipeline.store.atomic import as_parquet
from pipeline.store.checksums import DamagedFile
from pipeline.store.folder import Folder
from pipeline.store.inventory import refuse_copies
from pipeline.store.reading import read_stored, trusted_columns

_NAMED = """
    SELECT algorithm, max(algorithm_version) FROM (
        SELECT DISTINCT algorithm, algorithm_version FROM {0}.underived_results
        UNION ALL SELECT DISTINCT algorithm, algorithm_version FROM {0}.underived_failure_log
        UNION ALL SELECT DISTINCT algorithm, NULL FROM {0}.underived_planned
    ) GROUP BY algorithm
"""


def attach(
    db: DuckDBPyConnection, folder: Folder, schema: str, damaged: list[DamagedFile] | None = None
) -> None:
    """Give `db` the folder's stored tables in a new `schema`, where SHOW TABLES does not look.

    A damaged file raises, unless there is a list to put it in.
    """
    refuse_copies(folder)
    db.execute(f"CREATE SCHEMA {schema}; USE {schema}")
    sources: dict[str, dict[str, list[str]]] = {}
    for table, paths in folder.tables().items():
        sources[table] = {}
        for number, relation in enumerate(_relations(db, table, paths, damaged)):
            relation.create_view(f"{table}_{number}")
            sources[table][f"{schema}.{table}_{number}"] = relation.columns
        db.execute(f"CREATE VIEW underived_{table} AS {_union(table, sources[table], False)}")
    algorithms = algorithm_rows(
        folder,
        dict(db.sql(_NAMED.format(schema)).fetchall()),
        db.sql("FROM underived_algorithms").fetchall(),
        [text for (text,) in db.sql("SELECT experiment FROM underived_runs").fetchall()],
    )
    db.from_arrow(algorithms).create_view("algorithms")
    for table in sources.keys() - {"algorithms"}:
        db.execute(f"CREATE VIEW {table} AS {deriving(schema, _union(table, sources[table]))}")
    db.execute("USE main")


def deriving(schema: str, query: str) -> str:
    """A query of `up_to_date`, with the tables from which that derives columns."""
    return f"""
        WITH results AS NOT MATERIALIZED (FROM {schema}.underived_results),
            algorithms AS (FROM {schema}.algorithms)
        {query}
    """


def _union(table: str, sources: dict[str, list[str]], derive: bool = True) -> str:
    return " UNION ALL ".join(up_to_date(table, *source, derive) for source in sources.items())


def _relations(
    db: DuckDBPyConnection, table: str, paths: list[Path], damaged: list[DamagedFile] | None
) -> Iterable[duckdb.DuckDBPyRelation]:
    """One for each set of columns that the files have.

    The last file is held in memory, as a run may replace it between two of DuckDB's reads.
    """
    last = SCHEMAS[table].empty_table()
    others: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for path in paths:
        try:
            if path == paths[-1]:
                last = read_stored(path, table)
            else:
                trusted, columns = _trusted(db, path, table)
                others[columns].append(glob.escape(str(trusted)))
        except DamagedFile as damage:
            if damaged is None:
                raise
            damaged.append(damage)
    for columns, files in others.items():  # by name, as a migration may add some meanwhile
        own = (f'"{name}"' for name in SCHEMAS[table].names if name in columns)
        yield db.read_parquet(files, hive_partitioning=False).project(", ".join(own))
    yield db.from_arrow(last)


def _trusted(db: DuckDBPyConnection, path: Path, table: str) -> tuple[Path, tuple[str, ...]]:
    """DuckDB believes a footer's counts and statistics. So it gets a copy of an unchecked file."""
    if columns := trusted_columns(path):
        return path.resolve(), columns
    [(scratch,)] = db.sql("SELECT current_setting('temp_directory')").fetchall()
    copy, rows = Path(scratch, f"{uuid4().hex}.parquet"), read_stored(path, table)
    copy.write_bytes(as_parquet(rows))
    return copy, tuple(rows.column_names)
