"""SQL over a result folder."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import duckdb

from mebp.errors import InputError
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from pipeline.store.read_only import allow_query

if TYPE_CHECKING:
    import pandas as pd


def query(folder: str | os.PathLike[str], sql: str) -> pd.DataFrame:
    """Answer a query in DuckDB's SQL over the folder's tables, such as `results`."""
    with answer(folder, sql) as relation:
        return relation.df()


@contextmanager
def answer(folder: str | os.PathLike[str], sql: str) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query, ready to be fetched within the block."""
    try:
        with open_database(Folder.existing(folder)) as db:
            allow_query(db, sql)
            yield db.sql(sql)
    except duckdb.Error as error:
        tables = "\nThe tables are results, traces, metrics, trees, failures, planned and runs."
        hint = tables if "Table with name" in str(error) else ""
        raise InputError(f"The query failed. {error}{hint}") from None
