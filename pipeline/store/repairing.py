"""Getting a folder ready to be written to. A kill may come at any point, and nothing is deleted."""

import shutil

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mebp.tables.columns import KEY
from mebp.tables.schema import RESULTS
from pipeline.store.atomic import write_table
from pipeline.store.folder import Folder, Manifest
from pipeline.store.inventory import Inventory
from pipeline.store.parts import parts_of
from pipeline.store.reading import read_table


def make_ready(folder: Folder, manifest: Manifest, inventory: Inventory) -> None:
    """Move damaged files to `damaged/` and stale rows to `stale/`, and migrate older formats."""
    for path in (damage.path for damage in inventory.damaged):
        if path.parent in folder.details and (rows := folder.results / path.name).exists():
            rows.rename(folder.unused_path("damaged", rows))
        set_aside = shutil.copy if path == folder.manifest else shutil.move
        set_aside(path, folder.unused_path("damaged", path))
    folder.write_manifest(manifest)  # from here on, older releases keep out
    _migrate(folder)
    _set_aside_stale(folder, inventory)
    _set_aside_orphans(folder)


def _migrate(folder: Folder) -> None:
    """Plain readers take a folder's columns from its first file, so that one gains them last."""
    for paths, schema in folder.tables().values():
        for path in sorted(paths, reverse=True):
            with path.open("rb") as file:
                columns = pq.read_schema(file).names
            if not set(schema.names) <= set(columns):
                write_table(path, read_table(path, schema))


def _set_aside_stale(folder: Folder, inventory: Inventory) -> None:
    stale = pa.array(map(" ".join, inventory.stale), pa.string())
    for path in sorted(inventory.stale_files):
        part = read_table(path, RESULTS)
        keys = pc.binary_join_element_wise(part["algorithm"], part["algorithm_version"], " ")
        is_stale = pc.is_in(keys, stale)
        write_table(folder.unused_path("stale", path), part.filter(is_stale))
        write_table(path, part.filter(pc.invert(is_stale)))


def _set_aside_orphans(folder: Folder) -> None:
    """The details of rows that are not stored, which would be there twice once those are."""
    for place, schema in folder.details.items():
        for path in parts_of(place):
            details, beside = read_table(path, schema), folder.results / path.name
            rows = read_table(beside, RESULTS) if beside.exists() else RESULTS.empty_table()
            is_kept = pc.is_in(_keys(details), _keys(rows))
            if len(orphans := details.filter(pc.invert(is_kept))):
                write_table(folder.unused_path(f"stale/_{place.name}", path), orphans)
                write_table(path, details.filter(is_kept))


def _keys(table: pa.Table) -> pa.Array:
    columns = (table[name].cast(pa.string()) for name in KEY)
    return pc.binary_join_element_wise(*columns, " ").combine_chunks()
