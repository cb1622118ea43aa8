"""Uniting result folders."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from mebp.errors import InputError
from mebp.tables.schema import FAILURES, PLANNED, RESULTS, RUNS
from mebp.wording import count
from pipeline.signals import interruptible
from pipeline.store.atomic import write_table
from pipeline.store.database import connect, frugal, relations_of
from pipeline.store.folder import Folder
from pipeline.store.parts import PART_ROWS, PartWriter

# Timings differ from run to run, and so may the solver's trees where time ran out.
_CONFLICTS = """
    SELECT instance_id, algorithm, count(*) OVER (), min(origin), max(origin)
    FROM results WHERE proven IS NOT FALSE
    GROUP BY instance_id, algorithm
    HAVING max(total_power) - min(total_power) > 1e-9 * max(total_power)
        OR min(arc_exchanges) < max(arc_exchanges)
        OR min(node_checks) < max(node_checks) OR min(rounds) < max(rounds)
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
_NEW_RESULTS = """
    SELECT * EXCLUDE origin FROM results
    QUALIFY origin > 0 AND 1 = row_number() OVER (
        PARTITION BY instance_id, algorithm
        ORDER BY origin > 0, proven IS FALSE, CASE WHEN NOT proven THEN total_power END, origin
    )
    ORDER BY series_id, replicate, algorithm  -- long stretches keep the next run's inventory small
"""
_NEW_FAILURES = """
    SELECT * EXCLUDE origin FROM failure_log WHERE origin > 0
    EXCEPT SELECT * EXCLUDE origin FROM failure_log WHERE origin = 0
"""
_PLANNED = """
    SELECT * EXCLUDE origin FROM planned
    QUALIFY 1 = row_number() OVER (
        PARTITION BY series_id, algorithm ORDER BY instances DESC, origin
    )
    ORDER BY ALL
"""
_RUNS = """
    SELECT * EXCLUDE origin FROM runs
    QUALIFY 1 = row_number() OVER (PARTITION BY run_id ORDER BY finished NULLS LAST, "rows" DESC)
    ORDER BY started, run_id
"""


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
        db = stack.enter_context(connect())
        stack.enter_context(frugal(db))
        _unite(db, [target, *sources])
        _refuse_conflicts(db, [target, *sources])
        if not existed:
            stack.enter_context(target.locked())
            if target.exists:
                raise InputError(f"Another run has just written to {out}. Merge again.")
            target.write_manifest(given[0].read_manifest())
        for source in sources:
            for path in [*source.networks.glob("[!.]*"), *source.plugins.glob("[!.]*")]:
                if not (copy := target.path / path.relative_to(source.path)).exists():
                    target.keep(copy, path.read_bytes())
        for path, sql, schema in ((target.plan, _PLANNED, PLANNED), (target.runs, _RUNS, RUNS)):
            write_table(path, db.sql(sql).to_arrow_table().cast(schema))
        [(offered,)] = db.sql("SELECT count(*) FROM results WHERE origin > 0").fetchall()
        _append(db, _NEW_FAILURES, target.failures, FAILURES)
        added = _append(db, _NEW_RESULTS, target.results, RESULTS)
    return Merge(target.path, added, offered - added)


def _unite(db: DuckDBPyConnection, folders: list[Folder]) -> None:
    """Make each table a view over all the folders, with a column for the folder's number."""
    for origin, folder in enumerate(folders):
        for name, relation in relations_of(db, folder).items():
            relation.project(f"*, {origin} AS origin").create_view(f"{name}_{origin}")
    for name in ("results", "failure_log", "planned", "runs"):
        views = " UNION ALL ".join(f"FROM {name}_{origin}" for origin in range(len(folders)))
        db.execute(f"CREATE VIEW {name} AS {views}")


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


def _append(db: DuckDBPyConnection, sql: str, folder: Path, schema: pa.Schema) -> int:
    writer, rows = PartWriter(folder, schema), 0
    for batch in db.sql(sql).to_arrow_reader(PART_ROWS):
        writer.append(pa.Table.from_batches([batch]).cast(schema))
        rows += len(batch)
    return rows
