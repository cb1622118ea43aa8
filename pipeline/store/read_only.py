"""A user's SQL may read any file, and write none.

DuckDB has no such mode: a read-only transaction still runs COPY, and `allowed_paths` are open to
writing too. So its settings, which can name files to write, are locked, and its parser must accept
the text as a subquery, with no use of COPY or of a function that does more than read.
"""

import re

from duckdb import DuckDBPyConnection, ParserException

from mebp.errors import InputError

_SPACE = r"[^!-~]|--[^\r\n]*+"  # DuckDB takes many characters beyond ASCII for spaces
_COMMENTS = r"(?:\s|--[^\r\n]*|/\*(?:(?!/\*).)*?\*/)*+"
_OPTIONS = r"\((?!\s*(?:select|from|table)\b)(?:[\w\s,]|'\w*')*\)"
_EXPLAIN = re.compile(rf"(?is)\A({_COMMENTS})explain\b\s*(?:analy[sz]e\b)?\s*(?:{_OPTIONS})?")
_QUOTED_QUERY = re.compile(r"(?i)(?<![\w.])query\(\s*'((?:[^']|'')*+)'\s*\)")
# The other table functions change settings, or run SQL that reaches them as a string, which the
# parser does not look into. json_serialize_plan makes the folder of an EXPORT that it plans.
_REFUSED_FUNCTIONS = """
    SELECT string_agg(DISTINCT function_name, '|') FROM duckdb_functions()
    WHERE function_name = 'json_serialize_plan'
    OR function_type = 'table' AND function_name NOT SIMILAR TO
        '(read|sniff|parquet|duckdb|pragma|pg|icu|test)_.*|json_(each|tree)|repeat(_row)?'
        || '|generate_series|glob|query_table|range|summary|unnest|which_secret'
"""


def allow_query(db: DuckDBPyConnection, sql: str) -> None:
    """Raise `InputError` unless it is one query that only reads. This locks the settings."""
    if not _only_reads(db, sql):
        raise InputError(
            "Give one query that only reads, such as SELECT. To save its answer, use --out."
        )


def allow_condition(db: DuckDBPyConnection, where: str) -> None:
    """The same for a condition, which may hold subqueries."""
    try:
        only_reads = _only_reads(db, f"SELECT {where}")
    except ParserException as error:
        raise InputError(f"Cannot use the condition {where!r}: {error}") from None
    if not only_reads:
        raise InputError(f"Cannot use the condition {where!r}: it may only read.")


def _only_reads(db: DuckDBPyConnection, sql: str) -> bool:
    db.execute("SET allowed_configs = ['threads']; SET lock_configuration = true")
    if len(db.extract_statements(sql)) != 1:
        return False
    [(refused,)] = db.sql(_REFUSED_FUNCTIONS).fetchall()
    # This text is parsed and never run, so it does no harm to edit its strings and comments too.
    text = _EXPLAIN.sub(r"\1", sql)
    text = _QUOTED_QUERY.sub(lambda call: "({}\n)".format(call[1].replace("''", "'")), text)
    text = re.sub("(?i)copy", r"\g<0>_", text)  # still a name, but no statement in a WITH clause
    call = rf"""(?i)(?<![a-z_])({refused})["`]?(?=(?:{_SPACE})*(\(|/\*))"""
    text = re.sub(call, r"\g<0>,,", text).replace(";", " ")  # a call becomes a syntax error
    try:
        db.extract_statements(f"SELECT EXISTS ({text}\n)")
    except ParserException:
        return False
    return True
