"""SQL for the tables that follow from the stored ones."""

from collections.abc import Collection
from datetime import datetime

from mebp.tables.columns import TABLES, Column

_TYPES = {
    str: "VARCHAR",
    int: "BIGINT",
    float: "DOUBLE",
    bool: "BOOLEAN",
    datetime: "TIMESTAMP_MS",
    list[int]: "BIGINT[]",
    list[str]: "VARCHAR[]",
}


def up_to_date(table: str, source: str, present: Collection[str], derive: bool = True) -> str:
    """A query for today's columns of `table`, from a `source` that has only those `present`.

    To `derive` a missing column takes the tables `results` and `algorithms`.
    """
    values = (
        f'old."{each.name}"' if each.name in present else _older_value(each, derive)
        for each in TABLES[table]
    )
    return f"SELECT {', '.join(values)} FROM {source} AS old"


def _older_value(column: Column, derive: bool) -> str:
    constant = "NULL" if column.before is None else column.before
    value = (derive and column.derived) or constant
    return f'({value})::{_TYPES[column.type]} AS "{column.name}"'


def literal(value: object) -> str:
    """As SQL. A query's parameters would do, but DuckDB then takes half a second to load pandas."""
    if value is None or isinstance(value, bool | int | float):
        return "NULL" if value is None else repr(value)
    return "'{}'".format(str(value).replace("'", "''"))


def gaps(rows: str, trees: str) -> str:
    """A query for `rows` with their gap, in percent, to the instance's best among `trees`."""
    return f"""
        SELECT own.*, best_known, CASE
            WHEN own.total_power = best_known THEN 0
            ELSE 100 * (own.total_power / nullif(best_known, 0) - 1)
        END AS gap
        FROM {rows} AS own LEFT JOIN (
            SELECT instance_id, min(total_power) AS best_known FROM {trees} GROUP BY ALL
        ) USING (instance_id)
    """


def explained(error: Exception) -> str:
    """DuckDB's complaint about a user's SQL, without its quotation of our query around that."""
    text = str(error).partition("LINE ")[0].strip()
    if "convert string 'all'" in text:
        text += " For a broadcast, write: destinations IS NULL"
    return text
