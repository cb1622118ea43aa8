"""Giving an older folder's files today's columns. A kill may come at any point."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from mebp.algorithms.names import Algorithm
from mebp.tables.schema import SCHEMAS
from mebp.tables.views import up_to_date
from pipeline.store.algorithms import store_algorithms
from pipeline.store.atomic import write_table
from pipeline.store.attaching import attach, deriving
from pipeline.store.database import connect, on_two_threads
from pipeline.store.folder import Folder
from pipeline.store.reading import read_stored


def migrate(folder: Folder) -> None:
    """Plain readers take a folder's columns from its first file, so that one gains them last."""
    older = [
        (table, path)
        for table, paths in folder.tables().items()
        for path in sorted(paths, reverse=True)
        if not set(SCHEMAS[table].names) <= set(_columns_of(path))
    ]
    if not older:
        return
    with connect() as db, on_two_threads(db):
        attach(db, folder, "stored")
        algorithms = db.sql("FROM stored.algorithms").fetchall()
        store_algorithms(folder, map(Algorithm._make, algorithms))
        db.execute("SET enable_external_file_cache = false")  # as the files are about to change
        for table, path in older:
            rows = read_stored(path, table)
            db.register("part", rows.append_column("position", [np.arange(len(rows))]))
            query = f"{up_to_date(table, 'part', rows.column_names)} ORDER BY old.position"
            write_table(
                path, db.sql(deriving("stored", query)).to_arrow_table().cast(SCHEMAS[table])
            )


def _columns_of(path: Path) -> list[str]:
    with path.open("rb") as file:
        return list(pq.read_schema(file).names)
