"""Experiments from end to end: run them on Dask, store them as Parquet, query and report."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pipeline.cluster.slurm import Slurm as Slurm
    from pipeline.errors import ClusterError as ClusterError
    from pipeline.operations.drop import drop as drop
    from pipeline.operations.estimate import estimate as estimate
    from pipeline.operations.merge import merge as merge
    from pipeline.operations.query import connect as connect
    from pipeline.operations.query import query as query
    from pipeline.operations.replay import replay as replay
    from pipeline.operations.report import plot as plot
    from pipeline.operations.report import report as report
    from pipeline.operations.report import table as table
    from pipeline.operations.run import run as run
    from pipeline.operations.status import status as status
else:
    from mebp.lazy import export

    _OPERATIONS = ("drop", "estimate", "merge", "query", "replay", "report", "run", "status")
    _homes = {name: f"operations.{name}" for name in _OPERATIONS}
    _homes |= {"connect": _homes["query"], "plot": _homes["report"], "table": _homes["report"]}
    export(__name__, ClusterError="errors", Slurm="cluster.slurm", **_homes)
