from contextlib import suppress
from pathlib import Path

import duckdb
import pytest

import pipeline
from mebp.errors import InputError
from pipeline.store.database import connect
from pipeline.store.read_only import allow_query
from tests.rows import files_in

COPY = "COPY (SELECT 1) TO 'mine.csv' (USE_TMP_FILE false)"
WITH_COPY = f"WITH x AS ({COPY})"
SERIALIZED = f"(json_serialize_sql($${WITH_COPY} SELECT 1$$))"
WRITING = [
    f"EXPLAIN ANALYZE {COPY}",
    f"/* a */ explain (analyze, format json) {COPY};",
    f"/* /* */ EXPLAIN SELECT 1 -- */ EXPLAIN ANALYZE {COPY}",
    "EXPLAIN ANALYZE INSTALL './none.duckdb_extension'",
    "EXPLAIN ANALYZE CREATE PERSISTENT SECRET (TYPE http)",
    "COPY (PIVOT 'mine.csv' ON nodes) TO 'new.csv'",
    f"{WITH_COPY} SELECT 1",
    f"WITH x AS (\N{NO-BREAK SPACE}{COPY.lower()}) SELECT 1",
    f"PIVOT (SELECT 1 AS a) ON a IN ({WITH_COPY} SELECT 1)",
    "FROM enable_logging(storage_path = 'mine.csv')",
    "FROM enable_profiling(format = 'json', save_location = 'new.json')",
    f"FROM json_execute_serialized_sql{SERIALIZED}",
    f'FROM system.main."JSON_execute_serialized_sql" /* a */ {SERIALIZED}',
    f"FROM `json_execute_serialized_sql`\N{ZERO WIDTH NO-BREAK SPACE}{SERIALIZED}",
    f"FROM json_execute_serialized_sql -- a\n{SERIALIZED}",
    f"FROM query('FROM json_execute' || $a$_serialized_sql{SERIALIZED}$a$)",
    f"FROM destroy_external_resource('json_execute_serialized_sql', {SERIALIZED}::TEXT)",
    "SELECT json_serialize_plan('EXPORT DATABASE ''new''')",
]
READING = [
    "-- my query (the first); explain\nSELECT 'a; checkpoint()' AS copy, 1 AS query; -- done",
    "WITH copy AS (FROM 'mine.csv') SELECT count(copy.nodes) FROM copy",
    "SELECT\N{NO-BREAK SPACE}current_query()",
    "/* why */ EXPLAIN ANALYZE SELECT 1;",
    "EXPLAIN (ANALYZE, FORMAT 'json') FROM read_csv('mine.csv')",
    "EXPLAIN (SELECT 1) UNION (SELECT 2)",
    "EXPLAIN PIVOT 'mine.csv' ON nodes",
    "UNPIVOT 'mine.csv' ON nodes",
    "SHOW ALL TABLES",
    "VALUES (1)",
    "FROM histogram('mine.csv', nodes), glob('*'), range(2), unnest([1]), duckdb_settings()",
]


@pytest.fixture(autouse=True)
def _own_file(_in_scratch_folder):
    Path("mine.csv").write_text("nodes,label\n20,few\n")


@pytest.mark.parametrize("sql", WRITING)
def test_what_would_write_is_refused(sql, tmp_path):
    def contents():
        return set(tmp_path.rglob("*")), files_in(tmp_path)

    before = contents()
    home = {"home_directory": str(tmp_path), "secret_directory": str(tmp_path / "secrets")}
    with duckdb.connect(config=home) as db, pytest.raises(InputError, match="only reads"):
        allow_query(db, sql)
    assert contents() == before
    with duckdb.connect(config=home) as unguarded, suppress(duckdb.IOException):
        unguarded.execute(sql).fetchall()
        unguarded.execute("SELECT 1").fetchall()
    assert contents() != before, "this one is no danger"


@pytest.mark.parametrize("sql", READING)
def test_what_only_reads_is_answered(sql):
    with connect() as db:
        allow_query(db, sql)
        assert db.sql(sql).df().columns.size


def test_the_settings_are_locked_and_a_large_query_still_spills():
    sql = "SELECT count(DISTINCT hash(range)) FROM range(2_000_000)"
    with connect() as db:
        db.execute("SET memory_limit = '30MB'; SET threads = 1")
        allow_query(db, sql)
        assert db.sql(sql).fetchall() == [(2_000_000,)]
        with pytest.raises(duckdb.Error, match="locked"):
            db.execute("FROM enable_logging(storage_path = 'mine.csv')")


def test_neither_a_query_nor_a_condition_changes_a_file(small, refused, tmp_path):
    overwrite = COPY.replace("mine.csv", str(next(small.glob("results/*.parquet"))))
    before = files_in(tmp_path)
    assert "only reads" in refused("query", small, f"EXPLAIN ANALYZE {overwrite}")
    where = f"EXISTS (FROM json_execute_serialized_sql{SERIALIZED})"
    assert "may only read" in refused("report", small, "--where", where)
    assert files_in(tmp_path) == before


def test_a_query_joins_the_users_own_files(small):
    pipeline.query(small, "FROM 'mine.csv'").to_parquet("mine.parquet")
    for name in ("mine.csv", "mine.parquet"):
        assert len(pipeline.query(small, f"FROM results JOIN '{name}' USING (nodes)")) == 40
