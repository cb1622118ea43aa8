"""SQL for the stored tables, as the analysis reads them."""

from duckdb import DuckDBPyConnection

from mebp.tables.views import up_to_date


def current(db: DuckDBPyConnection, table: str) -> str:
    """`table`, with the columns that it lacks if it is of an older format."""
    # Every table that has changed has gained one of these two.
    if {"repeat", "repeats"} & set(columns := db.sql(f"FROM {table}").columns):
        return table
    return f"({up_to_date(table, table, columns, derive=False)})"


def algorithms_in(db: DuckDBPyConnection, table: str) -> set[str]:
    """Those with rows in a table that came with repeats. Before, its name was the caller's own."""
    if current(db, "results") != "results" or (table,) not in db.sql("SHOW TABLES").fetchall():
        return set()
    return {name for (name,) in db.sql(f"SELECT DISTINCT algorithm FROM {table}").fetchall()}


def by_instance(db: DuckDBPyConnection, keys: str, *measures: str) -> str:
    """`results` with one row for each algorithm on each instance: the mean of its repeats.

    Grouping takes memory for each instance, so algorithms that ran once go without.
    """
    repeated = f"algorithm IN (SELECT algorithm FROM {current(db, 'results')} WHERE repeat > 0)"
    # An ordered sum does not depend, even in its last bit, on the order of storage.
    means = (f"avg({name}::DOUBLE ORDER BY {name})" for name in measures)
    return f"""(
        SELECT instance_id, algorithm, {keys}, {", ".join(measures)}
        FROM results WHERE NOT {repeated}
        UNION ALL
        SELECT instance_id, algorithm, {keys}, {", ".join(means)}
        FROM results WHERE {repeated} GROUP BY ALL
    )"""
