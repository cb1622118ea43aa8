"""Experiments from end to end: run them on Dask, store them as Parquet, query and report."""

from typing import TYPE_CHECKING

__all__ = [
    "ClusterError",
    "Slurm",
    "estimate",
    "merge",
    "query",
    "replay",
    "report",
    "run",
    "status",
]

if TYPE_CHECKING:
    from pipeline.accounting import status
    from pipeline.cluster.slurm import Slurm
    from pipeline.errors import ClusterError
    from pipeline.estimating import estimate
    from pipeline.merging import merge
    from pipeline.querying import query
    from pipeline.replaying import replay
    from pipeline.reporting import report
    from pipeline.running import run
else:
    from mebp.lazy import exports

    __getattr__, __dir__ = exports(
        __name__,
        ClusterError="errors",
        Slurm="cluster.slurm",
        estimate="estimating",
        merge="merging",
        query="querying",
        replay="replaying",
        report="reporting",
        run="running",
        status="accounting",
    )
