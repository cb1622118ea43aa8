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

if TYPE_CHECKING:
    import pandas as pd

_READING = ("SELECT", "EXPLAIN", "MULTI")  # the last is how a PIVOT is parsed


def query(folder: str | os.PathLike[str], sql: str) -> pd.DataFrame:
    """Answer a query in DuckDB's SQL over the folder's tables, such as `results`."""
    with answer(folder, sql) as relation:
        return relation.df()


@contextmanager
def answer(folder: str | os.PathLike[str], sql: str) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query, ready to be fetched within the block."""
    try:
        with open_database(Folder.existing(folder)) as db:
            kinds = [statement.type.name for statement in db.extract_statements(sql)]
            if len(kinds) != 1 or kinds[0] not in _READING:
                raise InputError("Give one query, such as SELECT. To save its answer, use --out.")
            yield db.sql(sql)
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.Error as error:
        tables = "\nThe tables are results, traces, metrics, trees, failures, planned and runs."
        hint = tables if "Table with name" in str(error) else ""
        raise InputError(f"The query failed. {error}{hint}") from None
