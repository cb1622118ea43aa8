"""Uniting result folders."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from mebp.errors import InputError
from mebp.tables.columns import COUNTERS
from mebp.tables.schema import FAILURES, RESULTS, SCHEMAS
from mebp.text.wording import count
from pipeline.signals import interruptible
from pipeline.store.atomic import write_table
from pipeline.store.attaching import attach
from pipeline.store.database import ROW_KEY, connect, on_two_threads
from pipeline.store.folder import DETAILS, Folder
from pipeline.store.inputs import damaged_inputs
from pipeline.store.inventory import Inventory
from pipeline.store.parts import PART_ROWS, PartWriter
from pipeline.store.repairing import make_ready

# Timings differ from run to run, and so may the trees that depend on them.
_CONFLICTS = f"""
    SELECT instance_id, algorithm, count(*) OVER (), min(origin), max(origin)
    FROM results ANTI JOIN trees USING (origin, {ROW_KEY}) WHERE proven IS NOT FALSE
    GROUP BY {ROW_KEY}
    HAVING max(total_power) - min(total_power) > 1e-9 * max(total_power)
        OR {" OR ".join(f"min({name}) < max({name})" for name in COUNTERS)}
    ORDER BY ALL LIMIT 1
"""
_VERSIONS = """
    SELECT algorithm, arg_min(origin, algorithm_version), arg_max(origin, algorithm_version)
    FROM results GROUP BY algorithm HAVING min(algorithm_version) < max(algorithm_version)
"""
# Origin 0 is the target, whose own rows stay as they are.
_OUTDONE = """
    SELECT instance_id FROM results WHERE proven IS NOT NULL GROUP BY instance_id, algorithm
    HAVING bool_or(origin = 0 AND NOT proven) AND bool_or(proven) LIMIT 1
"""
_NEW_RESULTS = f"""
    CREATE VIEW new AS FROM results
    QUALIFY origin > 0 AND 1 = row_number() OVER (
        PARTITION BY {ROW_KEY}
        ORDER BY origin > 0, proven IS FALSE, CASE WHEN NOT proven THEN total_power END, origin
    );
    CREATE TABLE detailed AS
    {" UNION ".join(f"SELECT DISTINCT origin, {ROW_KEY} FROM {name}" for name in DETAILS)}
"""
_ORDER = 'series_id, "repeat", replicate, algorithm'  # long stretches keep inventories small
#: Rows with their trees are copied so many nodes at a time.
_NODES_AT_ONCE = 5_000_000
_NEW_FAILURES = """
    SELECT * EXCLUDE origin FROM failure_log WHERE origin > 0
    EXCEPT SELECT * EXCLUDE origin FROM failure_log WHERE origin = 0
"""
_PLANNED = """
    SELECT * EXCLUDE origin
        REPLACE (max(instances) OVER same AS instances, max(repeats) OVER same AS repeats)
    FROM planned WINDOW same AS (PARTITION BY series_id, algorithm)
    QUALIFY 1 = row_number() OVER (PARTITION BY series_id, algorithm ORDER BY origin)
    ORDER BY ALL
"""
_RUNS = """
    SELECT * EXCLUDE origin FROM runs
    QUALIFY 1 = row_number() OVER (PARTITION BY run_id ORDER BY finished NULLS LAST, "rows" DESC)
    ORDER BY started, run_id
"""
_SMALL_TABLES = {
    "algorithms": """
        SELECT DISTINCT ON (algorithm) * FROM algorithms WHERE kind IS NOT NULL
        ORDER BY algorithm, origin
    """,
    "machines": "SELECT DISTINCT ON (machine) * FROM machines ORDER BY machine",
    "planned": _PLANNED,
    "runs": _RUNS,
}


@dataclass(frozen=True)
class Merge:
    folder: Path
    added: int
    duplicates: int


def merge(folders: Iterable[str | os.PathLike[str]], out: str | os.PathLike[str]) -> Merge:
    """Add the folders' rows to `out`, which may be new or hold results, each row once.

    If any two disagree on a result, this raises ValueError and writes nothing.
    """
    if isinstance(folders, str | os.PathLike):
        folders = [folders]
    target, given = Folder.for_writing(out), [Folder.existing(path) for path in folders]
    if not given:
        raise InputError("Name at least one folder to merge.")
    sources = [each for each in given if each.path.resolve() != target.path.resolve()]
    with interruptible(), ExitStack() as stack:
        if existed := target.exists:
            stack.enter_context(target.locked())
        manifest = (target if existed else given[0]).read_manifest()
        for damage in (damage for source in sources for damage in damaged_inputs(source)):
            raise damage
        with _united([target, *sources]) as db:
            _refuse_conflicts(db, [target, *sources])
        if not existed:
            stack.enter_context(target.locked())
            if target.exists:
                raise InputError(f"Another run has just written to {out}. Merge again.")
        make_ready(target, manifest, Inventory())
        db = stack.enter_context(_united([target, *sources]))  # afresh, as files may have changed
        for source in sources:
            for path in [*source.networks.glob("[!.]*"), *source.plugins.glob("[!.]*")]:
                if not (copy := target.path / path.relative_to(source.path)).exists():
                    target.keep(copy, path.read_bytes())
        for table, sql in _SMALL_TABLES.items():
            write_table(target.places[table], _fetch(db, sql, SCHEMAS[table]))
        [(offered,)] = db.sql("SELECT count(*) FROM results WHERE origin > 0").fetchall()
        _append(db, _NEW_FAILURES, PartWriter(target.failures, "failure_log"), FAILURES)
        added = _append_results(db, target)
    return Merge(target.path, added, offered - added)


@contextmanager
def _united(folders: list[Folder]) -> Iterator[DuckDBPyConnection]:
    """Each table as a view over all the folders, with a column for the folder's number."""
    with connect() as db, on_two_threads(db):
        for origin, folder in enumerate(folders):
            attach(db, folder, f"folder_{origin}")
        for name in folders[0].places:
            views = (f"SELECT *, {n} AS origin FROM folder_{n}.{name}" for n in range(len(folders)))
            db.execute(f"CREATE VIEW {name} AS {' UNION ALL '.join(views)}")
        yield db


def _refuse_conflicts(db: DuckDBPyConnection, folders: list[Folder]) -> None:
    for algorithm, one, other in db.sql(_VERSIONS).fetchall():
        raise InputError(
            f"{folders[one].path} and {folders[other].path} conflict: they have rows from "
            f"different versions of {algorithm}. Run the older one again with --recompute."
        )
    for instance, algorithm, conflicts, one, other in db.sql(_CONFLICTS).fetchall():
        raise InputError(
            f"{folders[one].path} and {folders[other].path} conflict on "
            f"{count(conflicts, 'result')}, such as {algorithm} on {instance}. Nothing was merged."
        )
    for (instance,) in db.sql(_OUTDONE).fetchall():
        raise InputError(
            f"{folders[0].path} has an unproven optimum where another folder has a proven one, "
            f"as on {instance}. To keep the proven ones, merge them all into a new folder."
        )


def _append_results(db: DuckDBPyConnection, target: Folder) -> int:
    writer, same_row = PartWriter(target.results, "results", target.details), f"(origin, {ROW_KEY})"
    db.execute(_NEW_RESULTS)
    pieces: list[tuple[int]] = []
    if db.sql("FROM detailed LIMIT 1").fetchall():
        db.execute(f"""
            CREATE TABLE pieces AS
            SELECT *, (sum(nodes + 200) OVER (ORDER BY {_ORDER}) // {_NODES_AT_ONCE})::INT AS piece
            FROM new SEMI JOIN detailed USING {same_row}
        """)
        pieces = db.sql("SELECT DISTINCT piece FROM pieces ORDER BY 1").fetchall()
    plain = f"SELECT * EXCLUDE origin FROM new ANTI JOIN detailed USING {same_row}"
    added = _append(db, f"{plain} ORDER BY {_ORDER}", writer, RESULTS)
    for (number,) in pieces:
        piece = f"(FROM pieces WHERE piece = {number})"
        rows = _fetch(db, f"FROM {piece} ORDER BY {_ORDER}", RESULTS)
        details = {
            place: _fetch(
                db, f"FROM {place.name} SEMI JOIN {piece} USING {same_row}", SCHEMAS[place.name]
            )
            for place in target.details
        }
        writer.append(rows, details)
        added += len(rows)
    return added


def _fetch(db: DuckDBPyConnection, sql: str, schema: pa.Schema) -> pa.Table:
    return db.sql(sql).to_arrow_table().select(schema.names).cast(schema)


def _append(db: DuckDBPyConnection, sql: str, writer: PartWriter, schema: pa.Schema) -> int:
    rows = 0
    for batch in db.sql(sql).to_arrow_reader(PART_ROWS):
        writer.append(pa.Table.from_batches([batch]).cast(schema))
        rows += len(batch)
    return rows
