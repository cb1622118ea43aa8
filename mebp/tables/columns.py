"""The columns of `results`. They are promised to users for good."""

from typing import NamedTuple

from mebp.problem.axes import AXES


class Column(NamedTuple):
    name: str
    type: type
    of: str = ""
    """Where a worker's `Result` has the value, if not under the column's name."""
    metric: str = ""
    """If reports compare algorithms on it, its name for readers. Less is better."""
    is_counter: bool = False
    since: int = 1
    """The folder format that brought it. Older rows have the value `before`."""
    before: int | None = None


#: A series is a run of instances that differ in their replicate alone.
SERIES = (
    Column("series_id", str),
    *(Column(axis.name, axis.type) for axis in AXES),
    Column("network", str),
    Column("network_id", str),
    Column("seed", int),
)

#: Which algorithm on which instance a row is about.
IDENTITY = (
    Column("instance_id", str),
    *SERIES,
    Column("replicate", int),
    Column("algorithm", str),
    Column("algorithm_version", str),
    Column("repeat", int, since=2, before=0),
)
#: A row of `results` is known by these.
KEY = ("instance_id", "algorithm", "repeat")

#: What a worker measures.
MEASURES = (
    Column("total_power", float, of="tree.total_power"),
    Column("relative_power", float, metric="power"),
    Column("arc_exchanges", int, metric="arc exchanges", is_counter=True),
    Column("node_checks", int, metric="node checks", is_counter=True),
    Column("rounds", int, metric="rounds", is_counter=True),
    Column("seconds", float, metric="time"),
    Column("lower_bound", float, of="tree.lower_bound"),
    Column("proven", bool, of="tree.proven"),
    Column("peak_bytes", int, since=2),
)
COUNTERS = tuple(column.name for column in MEASURES if column.is_counter)
