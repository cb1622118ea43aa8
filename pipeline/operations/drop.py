"""Taking rows out of a folder. They go to `stale/`, and so are not lost."""

import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from mebp.algorithms.names import in_order, variants_of
from mebp.errors import InputError, suggest
from mebp.tables.views import explained
from mebp.text.wording import listing
from pipeline.operations.preparing import Names, as_names
from pipeline.operations.settings import keep_settings, settings_of
from pipeline.signals import interruptible
from pipeline.store.database import ROW_KEY, open_database
from pipeline.store.details import keys_of
from pipeline.store.folder import Folder
from pipeline.store.inventory import Inventory
from pipeline.store.read_only import allow_condition
from pipeline.store.repairing import make_ready, set_aside, set_aside_orphans


@dataclass(frozen=True)
class Drop:
    folder: Path
    """Where the rows are now."""
    rows: dict[str, int]
    """How many results of each algorithm were moved."""
    failures: int
    unplanned: list[str]
    """The algorithms that were taken out of the plan."""


def drop(
    folder: str | os.PathLike[str], algorithm: Names | None = None, where: str | None = None
) -> Drop:
    """Move some of a folder's results and failures to its subfolder stale/.

    If this is interrupted, the same call finishes the job.

    Parameters
    ----------
    folder
        A result folder.
    algorithm
        An algorithm or a family, or several. Without `where`, they also leave the plan.
    where
        A condition in SQL on `results` or `failures`. The next run computes those rows again.

    Returns
    -------
    Drop
        What was moved, and where to.

    Examples
    --------
    ::

        drop("results/paper", algorithm="sweep")
        drop("results/paper", where="nodes = 1000")
    """
    if not algorithm and not where:
        raise InputError("Say what to drop, with --algorithm NAME or --where CONDITION.")
    stored = Folder.existing(folder)
    with interruptible(), stored.locked():
        with open_database(stored) as db:
            names = _algorithms(db, as_names(algorithm)) if algorithm else None
            keys = _keys(db, names, where) if where else None
            settings = settings_of(stored, db)
        if names and keys is None and "bip" in names:
            raise InputError("bip cannot be dropped, as every other row is relative to its.")
        moved = Counter[tuple[str, str]]()

        def move(table: str) -> None:
            def choose(_: Path, rows: pa.Table) -> pa.Array:
                if keys is None:
                    is_chosen = pc.is_in(rows["algorithm"], pa.array(names))
                else:
                    is_chosen = pc.is_in(keys_of(rows), keys[table])
                moved.update(
                    (table, each) for each in rows["algorithm"].filter(is_chosen).to_pylist()
                )
                return is_chosen

            set_aside(stored, table, choose)

        make_ready(stored, stored.read_manifest(), Inventory())
        keep_settings(stored, settings)  # so that the others keep their colours
        # In this order, a call that follows a kill still finds whatever is left.
        move("failure_log")
        move("results")
        set_aside_orphans(stored)
        if keys is None:
            move("planned")
    rows, failures, unplanned = (
        {name: n for (own, name), n in moved.items() if own == table}
        for table in ("results", "failure_log", "planned")
    )
    ordered = {name: rows[name] for name in in_order(rows)}
    return Drop(stored.path / "stale", ordered, sum(failures.values()), in_order(unplanned))


def _algorithms(db: duckdb.DuckDBPyConnection, names: list[str]) -> list[str]:
    known = [name for (name,) in db.sql("SELECT algorithm FROM stored.algorithms").fetchall()]
    for name in (name for name in names if not variants_of(name, known)):
        raise InputError(f"The folder has no algorithm {name!r}.{suggest(name, known)}")
    return [variant for name in names for variant in variants_of(name, known)]


def _keys(
    db: duckdb.DuckDBPyConnection, names: list[str] | None, where: str
) -> dict[str, pa.Array]:
    """For each table. The condition may speak of columns that only one of them has.

    A result takes its earlier failures along, but a failure leaves the result that came after it.
    """
    keys, problems = dict.fromkeys(("results", "failure_log"), pa.array([], pa.string())), []
    allow_condition(db, where)
    for table in keys:
        try:
            chosen = db.table(table).filter(where).project(ROW_KEY).to_arrow_table()
        except duckdb.Error as error:
            problems.append(error)
            continue
        keys[table] = keys_of(chosen.filter(pc.field("algorithm").isin(names)) if names else chosen)
    if len(problems) == len(keys):
        raise InputError(f"Cannot use the condition {where!r}: {explained(problems[0])}")
    if not len(united := pa.concat_arrays([*keys.values()])):
        among = f" of {listing(names)}" if names else ""
        raise InputError(f"No row{among} meets the condition {where!r}. Nothing was dropped.")
    return keys | {"failure_log": united}
