"""A database's tables as the analysis reads them: with today's columns, and failures scored.

They become temporary views with an underscore before their names. `_runs` has a row for each run
that was tried, whether it gave a tree or failed. Everything that judges an algorithm reads that.
"""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from mebp.algorithms.names import Algorithm, describe, in_order
from mebp.tables.columns import IDENTITY, KEY, ORIGIN
from mebp.tables.views import literal, up_to_date
from reports.analysis.configuration import COLUMNS, same_configuration
from reports.settings import Settings

#: The tables that not every caller has, each with a column of `results` that came with it.
_LATER_TABLES = {
    **dict.fromkeys(("traces", "metrics"), "repeat"),
    **dict.fromkeys(("failure_log", "machines", "algorithms"), "total_seconds"),
}
_KEY = ", ".join(f'"{name}"' for name in KEY)
_IDENTITY = ", ".join(f'"{column.name}"' for column in (*IDENTITY, *ORIGIN))

# An algorithm of unknown kind may be a search, and must not be flattered.
_WITH_TOTAL_TIME = """
    SELECT own.* REPLACE (coalesce(own.total_seconds, own.seconds + CASE
        WHEN own.algorithm = 'bip' OR kind IN ('construction', 'exact') THEN 0
        ELSE coalesce(bip.seconds, 0)
    END) AS total_seconds)
    FROM _stored_results AS own JOIN _algorithms USING (algorithm) LEFT JOIN (
        SELECT instance_id, min(seconds) AS seconds FROM _stored_results WHERE algorithm = 'bip'
        GROUP BY ALL
    ) AS bip USING (instance_id)
"""
# The table `failures` has only what the last experiment asks for. But an algorithm's earlier trees
# stay in a report, so its earlier failures must too. Losing a worker is not its fault.
_FAILURES = f"""
    FROM (
        FROM _stored_failures UNION ALL BY NAME (
            FROM _failure_log ANTI JOIN _stored_failures USING ({_KEY})
            ANTI JOIN _stored_results USING ({_KEY})
            SEMI JOIN _stored_results USING (algorithm, algorithm_version)
            QUALIFY row_number() OVER (PARTITION BY {_KEY} ORDER BY run_id DESC) = 1
        )
    ) WHERE cause IS DISTINCT FROM 'worker lost'
"""
_SKIPPED = f"""
    SELECT *, total_power AS tree_power FROM _results WHERE attempts > 1
    UNION ALL BY NAME SELECT {_IDENTITY} FROM _failures
"""
# A failure scores as the worst tree on its instance, or at its algorithm's own worst ratio to BIP.
_SCORED = f"""
    WITH failed AS (
        SELECT {_IDENTITY}, cause, timeout FROM _failures
        UNION ALL BY NAME
        SELECT {_IDENTITY}, cause, timeout, total_power AS tree_power, seconds, lower_bound, proven
        FROM (FROM _results WHERE attempts > 1) LEFT JOIN (
            SELECT DISTINCT ON ({_KEY}) {_KEY}, cause, timeout FROM _failure_log
            WHERE cause IN ('timeout', 'no tree') ORDER BY run_id DESC
        ) USING ({_KEY})
    ), on_instance AS (
        SELECT instance_id, max(total_power) AS worst_tree, max(relative_power) AS worst,
            coalesce(
                max(total_power) FILTER (algorithm = 'bip'),
                max(100 * total_power / nullif(relative_power, 0))
            ) AS bip_power,
            max(seconds) FILTER (algorithm = 'bip') AS bip_seconds
        FROM _results SEMI JOIN failed USING (instance_id) GROUP BY ALL
    ), own AS (
        SELECT {COLUMNS}, algorithm, max(relative_power) AS own_worst
        FROM _results SEMI JOIN failed USING (algorithm) GROUP BY ALL
    ), scored AS (
        SELECT failed.*, worst_tree, bip_power, greatest(100, worst, own_worst) AS relative_power,
            greatest(failed.seconds, CASE cause
                WHEN 'timeout' THEN timeout
                WHEN 'no tree' THEN coalesce(nullif(budget + per_node * failed.nodes, 0), timeout)
            END) AS charged,
            CASE WHEN kind IN ('construction', 'exact') THEN 0 ELSE bip_seconds END AS start_seconds
        FROM failed JOIN _algorithms USING (algorithm) LEFT JOIN on_instance USING (instance_id)
        LEFT JOIN own ON own.algorithm = failed.algorithm AND {same_configuration("own", "failed")}
    )
    SELECT {_IDENTITY}, tree_power, lower_bound, proven, relative_power,
        greatest(worst_tree, bip_power * (relative_power / 100)) AS total_power,
        charged AS seconds, charged + coalesce(start_seconds, 0) AS total_seconds
    FROM scored
"""


class Source(NamedTuple):
    db: DuckDBPyConnection
    settings: Settings
    described: dict[str, Algorithm]
    """All that the tables name. The trees of all count towards the best known."""
    algorithms: list[str]
    """Those to report on, in the order in which to show them."""
    unproven: set[str]
    """The solvers that have not proven all their trees optimal."""

    @property
    def is_shown(self) -> str:
        """A condition in SQL."""
        return f"algorithm IN ({', '.join(map(literal, self.algorithms)) or 'NULL'})"

    def column(self, query: str) -> list[str]:
        return [value for (value,) in self.db.sql(query).fetchall()]

    def fetch(self, query: str) -> list[tuple[object, ...]]:
        """Answer a query that names the stored tables, from the rows of the algorithms shown."""
        own = (f"{t} AS (FROM _{t} WHERE {self.is_shown})" for t in ("results", "failure_log"))
        algorithms = f"SELECT {', '.join(Algorithm._fields)} FROM _algorithms"
        return self.db.sql(f"""
            WITH {", ".join(own)}, planned AS (FROM _planned), machines AS (FROM _machines),
                algorithms AS ({algorithms})
            {query}
        """).fetchall()


def open_source(db: DuckDBPyConnection, settings: Settings | None = None) -> Source:
    """`db` has the tables of `reports.schema`, or those of an older format."""
    settings = settings or Settings()

    def view(name: str, query: str) -> None:
        db.execute(f"CREATE OR REPLACE TEMP VIEW _{name} AS {query}")

    present = {name for (name,) in db.sql("SHOW TABLES").fetchall()}
    of_results = db.sql("FROM results").columns
    for table in ("results", "failures", "planned", *_LATER_TABLES):
        # Before a table's time, its name was the caller's own.
        is_ours = table in present and _LATER_TABLES.get(table, "algorithm") in of_results
        rows = table if is_ours else "(SELECT 0 AS nothing WHERE false)"
        columns = db.sql(f"FROM {rows}").columns
        view(f"stored_{table}", up_to_date(table, rows, columns, derive=table == "failures"))
    for table in ("planned", "traces", "metrics", "machines", "failure_log"):
        view(table, f"FROM _stored_{table}")
    db.execute(f"CREATE OR REPLACE TEMP TABLE _failures AS {_FAILURES}")

    named = db.sql("""
        SELECT algorithm, bool_or(is_older), bool_or(NOT proven) FROM (
            SELECT algorithm, total_seconds IS NULL AS is_older, proven FROM _stored_results
            UNION ALL SELECT algorithm, false, NULL FROM _stored_failures
            UNION ALL SELECT algorithm, false, NULL FROM _planned
        ) GROUP BY ALL
    """).fetchall()
    stored = {row[0]: Algorithm(*row) for row in db.sql("FROM _stored_algorithms").fetchall()}
    described = {name: stored.get(name) or describe(name) for name in in_order(r[0] for r in named)}
    view("algorithms", _as_rows([*described.values()]))
    lacks_time = any(is_older for _, is_older, _ in named)
    view("results", _WITH_TOTAL_TIME if lacks_time else "FROM _stored_results")
    failed = _SKIPPED if settings.failures == "skip" else _SCORED
    db.execute(f"CREATE OR REPLACE TEMP TABLE _failed AS {failed}")
    view(
        "runs",
        """
        SELECT *, total_power AS tree_power, false AS failed FROM _results
        WHERE coalesce(attempts, 1) = 1
        UNION ALL BY NAME SELECT *, true AS failed FROM _failed
        """,
    )
    unproven = {name for name, _, is_unproven in named if is_unproven}
    return Source(db, settings, described, settings.chosen(described), unproven)


def _as_rows(algorithms: list[Algorithm]) -> str:
    """With each one's budget, as a fixed part and one for each node."""
    rows = []
    for each in algorithms or [describe("bip")]:
        fixed = each.budget(0) or 0
        values = *each, fixed, (each.budget(1) or 0) - fixed
        rows.append(f"({', '.join(map(literal, values))})")
    names = ", ".join(f'"{name}"' for name in (*Algorithm._fields, "budget", "per_node"))
    return f"""
        SELECT * REPLACE (
            kind::TEXT AS kind, budget::DOUBLE AS budget, per_node::DOUBLE AS per_node
        )
        FROM (VALUES {", ".join(rows)}) AS own({names})
    """


def by_instance(keys: str, *measures: str) -> str:
    """`_runs` with one row for each algorithm on each instance: the mean of its repeats.

    Grouping takes memory for each instance, so algorithms that ran once go without.
    """
    # With IN, DuckDB would keep every row in a hash table.
    names = 'SELECT coalesce(list(DISTINCT algorithm), []) FROM _runs WHERE "repeat" > 0'
    repeated = f"list_contains(({names}), algorithm)"
    # An ordered sum does not depend, even in its last bit, on the order of storage.
    means = (f"avg({name}::DOUBLE ORDER BY {name})" for name in measures)
    return f"""(
        SELECT instance_id, algorithm, {keys}, {", ".join(measures)}, failed::INT AS failed
        FROM _runs WHERE NOT {repeated}
        UNION ALL
        SELECT instance_id, algorithm, {keys}, {", ".join(means)}, count_if(failed)::INT
        FROM _runs WHERE {repeated} GROUP BY ALL
    )"""
