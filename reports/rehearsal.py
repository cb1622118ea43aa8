"""Trying a user's figures and tables on made-up rows, so that a mistake shows before a run."""

import re
from collections.abc import Iterable
from typing import Any

import duckdb
import pyarrow as pa

from mebp.errors import located
from mebp.tables.columns import MEASURES
from mebp.tables.schema import SCHEMAS
from mebp.tables.views import gaps
from reports.analysis.requested import figure_cells, table_cells
from reports.analysis.sources import open_source
from reports.settings import Settings


def rehearse(settings: Settings, planned: Iterable[dict[str, Any]], code: str) -> None:
    """`planned` are rows with a series' columns and an algorithm.

    Which numbers get recorded is not known yet, so any name in the users' `code` may be one.
    """
    measured = {column.name: column.type(1) for column in MEASURES}
    rows = [
        row | measured | {"instance_id": row["series_id"], "replicate": 0, "repeat": 0}
        for row in planned
    ]
    names = {*re.findall(r"\w+", code), *re.findall(r"""(?=["']([^"'\n]+)["'])""", code)}
    tables = {"results": rows, "metrics": [{"name": name} for name in names]}
    with duckdb.connect(config={"enable_external_access": False, "threads": 1}) as db:
        for table, schema in SCHEMAS.items():
            db.register(table, pa.Table.from_pylist(tables.get(table, []), schema))
        db.execute(f"CREATE VIEW gaps AS {gaps('results', 'results')}")
        source = open_source(db, settings)
        for name, figure in settings.figures.items():
            with located(f"[report], figures, {name}"):
                figure_cells(source, figure)
        for name, own in settings.tables.items():
            with located(f"[report], tables, {name}"):
                table_cells(source, own)
