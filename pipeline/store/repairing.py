"""Getting a folder ready to be written to. A kill may come at any point, and nothing is deleted."""

import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from mebp.algorithms.names import Algorithm
from pipeline.store.algorithms import store_algorithms
from pipeline.store.atomic import write_table
from pipeline.store.details import keys_of, lost_details
from pipeline.store.folder import DETAILS, Folder, Manifest
from pipeline.store.inventory import Inventory
from pipeline.store.migration import migrate
from pipeline.store.reading import read_table


def make_ready(
    folder: Folder, manifest: Manifest, inventory: Inventory, algorithms: Iterable[Algorithm] = ()
) -> None:
    """Move damaged files to `damaged/` and stale rows to `stale/`, and migrate older formats.

    What is known of the `algorithms` that are about to run also holds for their older rows.
    """
    for path in filter(Path.exists, (damage.path for damage in inventory.damaged)):
        if path.parent in folder.details and (rows := folder.results / path.name).exists():
            rows.rename(folder.unused_path("damaged", rows))
        move = shutil.copy if path == folder.manifest else shutil.move
        move(path, folder.unused_path("damaged", path))
    folder.write_manifest(manifest)  # from here on, older releases keep out
    store_algorithms(folder, algorithms, are_guesses=True)
    migrate(folder)
    if inventory.incomplete:
        set_aside(folder, "results", lambda path, rows: lost_details(folder, path, rows))
    if stale := pa.array(map(" ".join, inventory.stale), pa.string()):
        columns = ("algorithm", "algorithm_version")
        set_aside(folder, "results", lambda _, rows: pc.is_in(keys_of(rows, columns), stale))
    set_aside_orphans(folder)


def set_aside(folder: Folder, table: str, choose: Callable[[Path, pa.Table], pa.Array]) -> None:
    """Move the rows to `stale/` that `choose` marks in each of the table's files.

    They are copied first, so a kill leaves them in both places and never in neither.
    """
    place = "stale" if table == "results" else f"stale/_{table}"
    for path in folder.tables()[table]:
        rows = read_table(path, table)
        if len(chosen := rows.filter(is_chosen := choose(path, rows))):
            write_table(folder.unused_path(place, path), chosen)
            write_table(path, rows.filter(pc.invert(is_chosen)))


def set_aside_orphans(folder: Folder) -> None:
    """The details of rows that are not stored, which would be there twice once those are."""

    def are_orphans(path: Path, details: pa.Table) -> pa.Array:
        rows = read_table(folder.results / path.name, "results")
        return pc.invert(pc.is_in(keys_of(details), keys_of(rows)))

    for table in DETAILS:
        set_aside(folder, table, are_orphans)
