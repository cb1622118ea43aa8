"""Stored rows, read as a user would: with plain pandas and plain DuckDB."""

import duckdb
import pandas as pd

KEY = ["instance_id", "algorithm", "repeat"]
VARYING = ["seconds", "total_seconds", "cpu_seconds", "peak_bytes", "run_id", "machine"]


def rows_of(folder):
    """In order, and without what varies. Both readers must see the same rows, each once."""
    rows = pd.read_parquet(folder / "results")
    with duckdb.connect() as db:
        keys = db.sql(f"SELECT {', '.join(KEY)} FROM '{folder}/results/*.parquet'").fetchall()
    assert sorted(keys) == sorted(set(rows[KEY].itertuples(index=False, name=None)))
    assert len(keys) == len(rows)
    return rows.drop(columns=VARYING).sort_values(KEY, ignore_index=True)


def assert_same_rows(folder, other):
    pd.testing.assert_frame_equal(rows_of(folder), rows_of(other), check_exact=True)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
