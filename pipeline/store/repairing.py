"""Getting a folder ready to be written to. A kill may come at any point, and nothing is deleted."""

import shutil
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from mebp.algorithms.names import Algorithm
from mebp.tables.columns import KEY
from pipeline.store.algorithms import store_algorithms
from pipeline.store.atomic import write_table
from pipeline.store.folder import Folder, Manifest
from pipeline.store.inventory import Inventory
from pipeline.store.migration import migrate
from pipeline.store.parts import parts_of
from pipeline.store.reading import read_table


def make_ready(
    folder: Folder, manifest: Manifest, inventory: Inventory, algorithms: Iterable[Algorithm] = ()
) -> None:
    """Move damaged files to `damaged/` and stale rows to `stale/`, and migrate older formats.

    What is known of the `algorithms` that are about to run also holds for their older rows.
    """
    for path in (damage.path for damage in inventory.damaged):
        if path.parent in folder.details and (rows := folder.results / path.name).exists():
            rows.rename(folder.unused_path("damaged", rows))
        set_aside = shutil.copy if path == folder.manifest else shutil.move
        set_aside(path, folder.unused_path("damaged", path))
    folder.write_manifest(manifest)  # from here on, older releases keep out
    store_algorithms(folder, algorithms)
    migrate(folder)
    _set_aside_stale(folder, inventory)
    _set_aside_orphans(folder)


def _set_aside_stale(folder: Folder, inventory: Inventory) -> None:
    stale = pa.array(map(" ".join, inventory.stale), pa.string())
    for path in sorted(inventory.stale_files):
        part = read_table(path, "results")
        keys = pc.binary_join_element_wise(part["algorithm"], part["algorithm_version"], " ")
        is_stale = pc.is_in(keys, stale)
        write_table(folder.unused_path("stale", path), part.filter(is_stale))
        write_table(path, part.filter(pc.invert(is_stale)))


def _set_aside_orphans(folder: Folder) -> None:
    """The details of rows that are not stored, which would be there twice once those are."""
    for place in folder.details:
        for path in parts_of(place):
            details = read_table(path, place.name)
            rows = read_table(folder.results / path.name, "results")
            is_kept = pc.is_in(_keys(details), _keys(rows))
            if len(orphans := details.filter(pc.invert(is_kept))):
                write_table(folder.unused_path(f"stale/_{place.name}", path), orphans)
                write_table(path, details.filter(is_kept))


def _keys(table: pa.Table) -> pa.Array:
    columns = (table[name].cast(pa.string()) for name in KEY)
    return pc.binary_join_element_wise(*columns, " ").combine_chunks()
