"""SQL over a result folder."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import duckdb

from mebp.errors import InputError
from mebp.tables.columns import TABLES
from mebp.text.wording import listing
from pipeline.store.attaching import attach
from pipeline.store.database import new_database, open_database, show_tables
from pipeline.store.folder import Folder
from pipeline.store.read_only import allow_query

if TYPE_CHECKING:
    import pandas as pd


def query(folder: str | os.PathLike[str], sql: str) -> pd.DataFrame:
    """Answer a query over a result folder's tables.

    Parameters
    ----------
    folder
        A result folder. A run may be writing to it.
    sql
        One query in DuckDB's SQL that only reads.

    Returns
    -------
    pandas.DataFrame
        The answer.

    Examples
    --------
    ::

        query("results/paper", "SELECT algorithm, avg(gap) FROM gaps GROUP BY ALL")
    """
    with answer(folder, sql) as relation:
        return relation.df()


def connect(folder: str | os.PathLike[str]) -> duckdb.DuckDBPyConnection:
    """Open a result folder as a database, for many queries or large ones.

    Parameters
    ----------
    folder
        A result folder. Rows that a run adds later need a new connection.

    Returns
    -------
    duckdb.DuckDBPyConnection
        A database in memory, with all the folder's tables as views. Tables that you make in it
        do not change the folder.

    Examples
    --------
    ::

        with connect("results/paper") as db:
            db.sql("SELECT algorithm, avg(gap) FROM gaps GROUP BY ALL").show()
    """
    stored, scratch = Folder.existing(folder), tempfile.mkdtemp(prefix="mebp-")
    db = new_database(scratch)
    weakref.finalize(db, shutil.rmtree, scratch, ignore_errors=True)
    attach(db, stored, "stored")
    show_tables(db)
    db.execute("SET python_enable_replacements = true")  # so that a query can name a DataFrame
    return db


@contextmanager
def answer(folder: str | os.PathLike[str], sql: str) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query, ready to be fetched within the block."""
    try:
        with open_database(Folder.existing(folder)) as db:
            allow_query(db, sql)
            yield db.sql(sql)
    except duckdb.Error as error:
        tables = f"\nThe tables are {listing([*TABLES, 'gaps'])}."
        hint = tables if "Table with name" in str(error) else ""
        raise InputError(f"The query failed. {error}{hint}") from None
