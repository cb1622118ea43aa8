"""Stored rows, read as a user would: with plain pandas and plain DuckDB."""

import duckdb
import pandas as pd

KEY = ["instance_id", "algorithm"]


def rows_of(folder):
    """Without timings, and in order. Both readers must see the same rows, and each row once."""
    rows = pd.read_parquet(folder / "results")
    with duckdb.connect() as db:
        keys = db.sql(f"SELECT instance_id, algorithm FROM '{folder}/results/*.parquet'").fetchall()
    assert sorted(keys) == sorted(set(zip(rows.instance_id, rows.algorithm, strict=True)))
    assert len(keys) == len(rows)
    return rows.drop(columns="seconds").sort_values(KEY, ignore_index=True)


def assert_same_rows(folder, other):
    pd.testing.assert_frame_equal(rows_of(folder), rows_of(other), check_exact=True)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
