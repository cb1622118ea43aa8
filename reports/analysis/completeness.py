"""How much of the work that was asked for has a result."""

from typing import NamedTuple

from duckdb import DuckDBPyConnection

from reports.analysis.configuration import COLUMNS, Configuration


class Tally(NamedTuple):
    """Counts of runs. `done` and `failed` include any beyond the plan, which make up for none."""

    configuration: Configuration
    algorithm: str
    planned: int
    done: int
    failed: int
    missing: int
    unproven: int
    #: Those of `done` that needed a further attempt, and so count as failed in a report.
    retried: int


class FailureCount(NamedTuple):
    """The failures of one algorithm from one cause, with one of them as an example."""

    algorithm: str
    cause: str
    instances: int
    instance_id: str
    message: str
    #: More than `instances` if several repeats failed on one.
    runs: int


def tallies(db: DuckDBPyConnection, prefix: str = "") -> list[Tally]:
    """`prefix` stands before the names of the tables."""
    key = f"series_id, algorithm, {COLUMNS}"
    rows = db.sql(f"""
        WITH plan AS (
            SELECT {key}, max(instances) AS instances, max(repeats) AS repeats
            FROM {prefix}planned GROUP BY ALL
        ),
        tried AS (
            SELECT {key}, replicate, repeat, 1 AS done, (proven IS FALSE)::INT AS unproven,
                (attempts > 1)::INT AS retried
            FROM {prefix}results
            UNION ALL BY NAME
            SELECT {key}, replicate, repeat, 1 AS failed FROM {prefix}failures
        ),
        counts AS (
            SELECT {key}, instances * repeats AS asked FROM plan
            UNION ALL BY NAME
            SELECT tried.*, (replicate < instances AND repeat < repeats)::INT AS answered
            FROM tried LEFT JOIN plan USING (series_id, algorithm)
        )
        SELECT {COLUMNS}, algorithm,
               coalesce(sum(asked), 0), count(done), count(failed),
               coalesce(sum(asked), 0) - coalesce(sum(answered), 0), coalesce(sum(unproven), 0),
               coalesce(sum(retried), 0)
        FROM counts GROUP BY ALL ORDER BY ALL
    """).fetchall()
    axes = len(Configuration._fields)
    return [Tally(Configuration(*row[:axes]), *row[axes:]) for row in rows]


def failures(db: DuckDBPyConnection, prefix: str = "") -> list[FailureCount]:
    rows = db.sql(f"""
        SELECT algorithm, cause, count(DISTINCT instance_id), min(instance_id),
               coalesce(arg_min(message, (instance_id, repeat)), ''), count(*)
        FROM {prefix}failures GROUP BY ALL ORDER BY ALL
    """).fetchall()
    return [FailureCount(*row) for row in rows]
