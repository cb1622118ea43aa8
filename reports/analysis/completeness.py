"""How much of the work that was asked for has a result."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from reports.analysis.configuration import COLUMNS, Configuration


class Tally(NamedTuple):
    """`done` and `failed` include rows beyond the plan, which make up for no missing ones."""

    configuration: Configuration
    algorithm: str
    planned: int
    done: int
    failed: int
    missing: int
    unproven: int


class Failure(NamedTuple):
    """The failures of one algorithm from one cause, with one of them as an example."""

    algorithm: str
    cause: str
    instances: int
    instance_id: str
    message: str


def tallies(db: DuckDBPyConnection) -> list[Tally]:
    key = f"series_id, algorithm, {COLUMNS}"
    rows = db.sql(f"""
        WITH plan AS (SELECT {key}, max(instances) AS instances FROM planned GROUP BY ALL),
        tried AS (
            SELECT {key}, replicate, 1 AS done, (proven IS FALSE)::INT AS unproven FROM results
            UNION ALL BY NAME
            SELECT {key}, replicate, 1 AS failed FROM failures
        ),
        counts AS (
            SELECT {key}, instances AS asked FROM plan
            UNION ALL BY NAME
            SELECT tried.*, (replicate < instances)::INT AS answered
            FROM tried LEFT JOIN plan USING (series_id, algorithm)
        )
        SELECT {COLUMNS}, algorithm,
               coalesce(sum(asked), 0), count(done), count(failed),
               coalesce(sum(asked), 0) - coalesce(sum(answered), 0), coalesce(sum(unproven), 0)
        FROM counts GROUP BY ALL ORDER BY ALL
    """).fetchall()
    axes = len(Configuration._fields)
    return [Tally(Configuration(*row[:axes]), *row[axes:]) for row in rows]


def failures(db: DuckDBPyConnection) -> list[Failure]:
    rows = db.sql("""
        SELECT algorithm, cause, count(*), min(instance_id),
               coalesce(arg_min(message, instance_id), '')
        FROM failures GROUP BY ALL ORDER BY ALL
    """).fetchall()
    return [Failure(*row) for row in rows]
