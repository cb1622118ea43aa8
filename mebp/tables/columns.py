"""The columns of each table. They are promised to users for good.

Declaring a column, or an axis, is all that older folders need: their rows get its `before`.
"""

from datetime import datetime
from typing import NamedTuple

from mebp.problem.axes import AXES


class Column(NamedTuple):
    name: str
    type: type
    of: str = ""
    """Where a worker's `Result` has the value, if not under the column's name."""
    metric: str = ""
    """If reports test algorithms against each other on it, its name for readers. Less is better."""
    is_counter: bool = False
    before: int | None = None
    """Its value in rows that are older than it is."""
    derived: str = ""
    """Or else SQL for that value, over the row `old` and the tables `results` and `algorithms`."""


#: A series is a run of instances that differ in their replicate alone.
SERIES = (
    Column("series_id", str),
    *(Column(axis.name, axis.type) for axis in AXES),
    Column("network", str),
    Column("network_id", str),
    Column("seed", int),
    Column("destination_ids", str),
)

#: Which algorithm on which instance a row is about.
IDENTITY = (
    Column("instance_id", str),
    *SERIES,
    Column("replicate", int),
    Column("algorithm", str),
    Column("algorithm_version", str),
    Column("repeat", int, before=0),
)
#: A row of `results` is known by these.
KEY = ("instance_id", "algorithm", "repeat")

_TOTAL_SECONDS = """(
    SELECT CASE WHEN kind <> 'search' THEN old.seconds WHEN kind = 'search' THEN old.seconds + (
        SELECT min(bip.seconds) FROM results AS bip
        WHERE bip.instance_id = old.instance_id AND bip.algorithm = 'bip'
    ) END
    FROM algorithms WHERE algorithms.algorithm = old.algorithm
)"""

#: What a worker measures.
MEASURES = (
    Column("total_power", float, of="tree.total_power"),
    Column("relative_power", float, metric="power"),
    Column("arc_exchanges", int, metric="arc exchanges", is_counter=True),
    Column("node_checks", int, metric="node checks", is_counter=True),
    Column("rounds", int, metric="rounds", is_counter=True),
    Column("seconds", float, metric="own time"),
    Column("lower_bound", float, of="tree.lower_bound"),
    Column("proven", bool, of="tree.proven"),
    Column("peak_bytes", int),
    Column("total_seconds", float, metric="total time", derived=_TOTAL_SECONDS),
    Column("cpu_seconds", float),
    Column("transmitters", int, of="tree.transmitters"),
    Column("max_power", float, of="tree.max_power"),
    Column("depth", int, of="tree.depth"),
)
COUNTERS = tuple(column.name for column in MEASURES if column.is_counter)

#: Where a row came from.
ORIGIN = (Column("run_id", str), Column("machine", str), Column("attempts", int))

#: An algorithm is to blame for these causes of failure, and yet another attempt may be luckier.
#: So attempts are counted.
LIMIT_CAUSES = ("timeout", "memory", "no tree")


def _limit_in_message(pattern: str, unit: float) -> str:
    number = f"replace(regexp_extract(old.message, '^It took more than {pattern}', 1), ',', '')"
    return f"{unit} * try_cast({number} AS DOUBLE)"


_KEY = tuple(column for column in IDENTITY if column.name in KEY)
_FAILURE = (
    *IDENTITY,
    Column("cause", str),
    Column("message", str),
    *ORIGIN,
    Column("seconds", float),
    Column("cpu_seconds", float),
    Column("timeout", float, derived=_limit_in_message(r"the timeout of (\S+) s", 1)),
    Column("memory", int, derived=_limit_in_message(r"the limit of (\S+) MB", 1e6)),
)

TABLES = {
    "results": (*IDENTITY, *MEASURES, *ORIGIN),
    # Every failure, and those of them whose work is still asked for and has not since succeeded.
    "failure_log": _FAILURE,
    "failures": _FAILURE,
    # Each improvement that an anytime algorithm made, thinned if there were many.
    "traces": (*_KEY, Column("seconds", float), Column("total_power", float)),
    # The numbers that users' algorithms recorded.
    "metrics": (*_KEY, Column("name", str), Column("value", float)),
    # The results that cannot be computed again.
    "trees": (*_KEY, Column("parent", list[int])),
    # The work that was asked for: `repeats` runs of the algorithm on each of the series'
    # replicates 0 to `instances` - 1.
    "planned": (
        *SERIES,
        Column("algorithm", str),
        Column("instances", int),
        Column("repeats", int, before=1),
        Column("timeout", float),
    ),
    "runs": (
        Column("run_id", str),
        Column("name", str),
        Column("started", datetime),
        Column("finished", datetime),
        Column("outcome", str),
        Column("rows", int),
        Column("failures", int),
        Column("client", str),
        Column("hosts", list[str]),
        Column("workers", int),
        Column("versions", str),
        Column("experiment", str),
        Column("shard", str),
    ),
    "algorithms": (
        Column("algorithm", str),
        Column("family", str),
        Column("kind", str),
        Column("start", str),
        Column("is_random", bool),
        Column("parameters", str),
    ),
    "machines": (
        Column("machine", str),
        Column("host", str),
        Column("cpu", str),
        Column("cores", int),
    ),
}
