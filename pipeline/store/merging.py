"""Comparing the rows of several folders, and copying them into the first."""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from mebp.errors import InputError, InputWarning
from mebp.tables.columns import COUNTERS
from mebp.tables.schema import FAILURES, RESULTS, SCHEMAS
from mebp.text.wording import count
from pipeline.store.atomic import write_table
from pipeline.store.attaching import attach
from pipeline.store.database import ROW_KEY, connect, on_two_threads
from pipeline.store.details import keys_of, lost_details
from pipeline.store.folder import DETAILS, Folder
from pipeline.store.parts import PART_ROWS, PartWriter
from pipeline.store.reading import read_table

#: So many rows are compared and copied at a time, so that memory does not grow with the folders.
_ROWS_AT_ONCE = 250_000
_SLICES = f"""
    SELECT min((series_id, block)), max((series_id, block)) FROM (
        SELECT *, sum(n) OVER (ORDER BY series_id, block) // {_ROWS_AT_ONCE} AS slice FROM (
            SELECT series_id, replicate // 100 AS block, count(*) AS n FROM results GROUP BY ALL
        )
    ) GROUP BY slice ORDER BY slice
"""
# Timings differ from run to run, and so may the trees that depend on them.
_CONFLICTS = f"""
    SELECT instance_id, algorithm, min(origin), max(origin)
    FROM slice ANTI JOIN trees USING (origin, {ROW_KEY}) WHERE proven IS NOT FALSE
    GROUP BY {ROW_KEY}
    HAVING max(total_power) - min(total_power) > 1e-9 * max(total_power)
        OR {" OR ".join(f"min({name}) < max({name})" for name in COUNTERS)}
    ORDER BY ALL
"""
_VERSIONS = """
    SELECT algorithm, arg_min(origin, algorithm_version), arg_max(origin, algorithm_version)
    FROM results GROUP BY algorithm HAVING min(algorithm_version) < max(algorithm_version)
"""
# Origin 0 is the target, whose own rows stay.
_OUTDONE = """
    SELECT instance_id FROM slice WHERE proven IS NOT NULL GROUP BY instance_id, algorithm
    HAVING bool_or(origin = 0 AND NOT proven) AND bool_or(proven) LIMIT 1
"""
_NEW_RESULTS = f"""
    CREATE OR REPLACE TABLE new AS
    SELECT * REPLACE (max(attempts) OVER (PARTITION BY {ROW_KEY}) AS attempts) FROM slice
    QUALIFY origin > 0 AND 1 = row_number() OVER (
        PARTITION BY {ROW_KEY}
        ORDER BY origin > 0, proven IS FALSE, CASE WHEN NOT proven THEN total_power END, origin
    )
"""
_DETAILED = " UNION ".join(f"SELECT DISTINCT origin, {ROW_KEY} FROM {name}" for name in DETAILS)
_MORE_ATTEMPTS = f"""
    SELECT {ROW_KEY}, max(attempts) AS attempts FROM results WHERE origin > 0 AND attempts > 1
    GROUP BY ALL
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


@contextmanager
def united(folders: list[Folder], incomplete: list[Counter[Path]]) -> Iterator[DuckDBPyConnection]:
    """Each table as a view over all the folders, with a column for the folder's number."""
    with connect() as db, on_two_threads(db):
        db.execute("SET enable_external_file_cache = false")
        db.execute("CREATE TABLE lost (key TEXT, origin INT)")
        for origin, folder in enumerate(folders):
            attach(db, folder, f"folder_{origin}")
            for path in incomplete[origin]:
                rows = read_table(path, "results")
                keys = keys_of(rows.filter(lost_details(folder, path, rows))).to_pylist()
                db.execute("INSERT INTO lost SELECT unnest(?), ?", [keys, origin])
        for name in folders[0].places:
            views = (f"SELECT *, {n} AS origin FROM folder_{n}.{name}" for n in range(len(folders)))
            db.execute(f"CREATE VIEW {name} AS {' UNION ALL '.join(views)}")
        yield db


def _slices(db: DuckDBPyConnection) -> Iterator[None]:
    """Fill the table `slice` with all folders' rows of some instances, and then of the next."""
    for (series, block), (last_series, last_block) in db.sql(_SLICES).fetchall():
        within = "AND replicate BETWEEN 100 * $2 AND 100 * $4 + 99" * (series == last_series)
        db.execute(
            f"""
            CREATE OR REPLACE TABLE slice AS SELECT results.* FROM results
            ANTI JOIN lost ON lost.origin = results.origin AND key = concat_ws(' ', {ROW_KEY})
            WHERE series_id BETWEEN $1 AND $3 {within}
                AND (series_id, replicate // 100) BETWEEN ($1, $2) AND ($3, $4)
            """,
            [series, block, last_series, last_block],
        )
        yield


def warn_of_unlike_shards(db: DuckDBPyConnection, folders: list[Folder]) -> None:
    kinds = db.sql("""
        SELECT min(origin) FROM (
            SELECT origin, bit_xor(hash(series_id, algorithm, instances, repeats)) AS plan
            FROM planned WHERE origin IN (SELECT origin FROM runs WHERE shard NOTNULL) GROUP BY ALL
        ) GROUP BY plan ORDER BY 1
    """).fetchall()
    if len(kinds) > 1:
        warnings.warn(
            f"{folders[kinds[0][0]].path} and {folders[kinds[1][0]].path} hold shards of different "
            "experiments, as with another seed or count. Together they are still not complete.",
            InputWarning,
            stacklevel=2,
        )


def refuse_conflicts(db: DuckDBPyConnection, folders: list[Folder]) -> None:
    for algorithm, one, other in db.sql(_VERSIONS).fetchall():
        raise InputError(
            f"{folders[one].path} and {folders[other].path} conflict: they have rows from "
            f"different versions of {algorithm}. Run the older one again with --recompute."
        )
    examples, conflicts, outdone = [], 0, []
    for _ in _slices(db):
        found = db.sql(_CONFLICTS).fetchall()
        examples += found[:1]
        conflicts += len(found)
        outdone += db.sql(_OUTDONE).fetchall()
    for instance, algorithm, one, other in examples:
        raise InputError(
            f"{folders[one].path} and {folders[other].path} conflict on "
            f"{count(conflicts, 'result')}, such as {algorithm} on {instance}. Nothing was merged."
        )
    for (instance,) in outdone:
        raise InputError(
            f"{folders[0].path} has an unproven optimum where another folder has a proven one, "
            f"as on {instance}. To keep the proven ones, merge them all into a new folder."
        )


def copy_new(db: DuckDBPyConnection, target: Folder, sources: list[Folder]) -> tuple[int, int]:
    """Give the target all that it lacks. Return how many rows were offered, and how many added."""
    for source in sources:
        for path in [*source.networks.glob("[!.]*"), *source.plugins.glob("[!.]*")]:
            if not (copy := target.path / path.relative_to(source.path)).exists():
                target.keep(copy, path.read_bytes())
    for table, sql in _SMALL_TABLES.items():
        write_table(target.places[table], _fetch(db, sql, SCHEMAS[table]))
    [(offered,)] = db.sql("SELECT count(*) FROM results WHERE origin > 0").fetchall()
    retried = db.sql(_MORE_ATTEMPTS).to_arrow_table()
    _append(db, _NEW_FAILURES, PartWriter(target.failures, "failure_log"), FAILURES)
    db.execute(f"CREATE TABLE detailed AS {_DETAILED}")
    writer = PartWriter(target.results, "results", target.details)
    added = sum(_append_slice(db, target, writer) for _ in _slices(db))
    if retried:
        _raise_attempts(target, retried)
    return offered, added


def _append_slice(db: DuckDBPyConnection, target: Folder, writer: PartWriter) -> int:
    same_row = f"(origin, {ROW_KEY})"
    db.execute(_NEW_RESULTS)
    db.execute(f"""
        CREATE OR REPLACE TABLE pieces AS
        SELECT *, (sum(nodes + 200) OVER (ORDER BY {_ORDER}) // {_NODES_AT_ONCE})::INT AS piece
        FROM new SEMI JOIN detailed USING {same_row}
    """)
    plain = f"SELECT * EXCLUDE origin FROM new ANTI JOIN detailed USING {same_row}"
    added = _append(db, f"{plain} ORDER BY {_ORDER}", writer, RESULTS)
    for (number,) in db.sql("SELECT DISTINCT piece FROM pieces ORDER BY 1").fetchall():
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


def _raise_attempts(target: Folder, retried: pa.Table) -> None:
    """Of the rows that the target had already, where another folder's copy took more."""
    for path in target.tables()["results"]:
        rows = read_table(path, "results")
        theirs = retried["attempts"].take(pc.index_in(keys_of(rows), keys_of(retried)))
        if not (most := pc.max_element_wise(rows["attempts"], theirs)).equals(rows["attempts"]):
            write_table(
                path, rows.set_column(RESULTS.get_field_index("attempts"), "attempts", most)
            )


def _fetch(db: DuckDBPyConnection, sql: str, schema: pa.Schema) -> pa.Table:
    return db.sql(sql).to_arrow_table().select(schema.names).cast(schema)


def _append(db: DuckDBPyConnection, sql: str, writer: PartWriter, schema: pa.Schema) -> int:
    rows = 0
    for batch in db.sql(sql).to_arrow_reader(PART_ROWS):
        writer.append(pa.Table.from_batches([batch]).cast(schema))
        rows += len(batch)
    return rows
