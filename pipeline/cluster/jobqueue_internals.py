"""All that we use of dask-jobqueue beyond its documented interface."""

from contextlib import AbstractContextManager
from typing import Any


def key_files(cluster: Any) -> list[AbstractContextManager[object]]:
    """The temporary files of its TLS key, which it leaves to the garbage collector."""
    return [getattr(cluster, f"_job_{name}") for name in ("ca_file", "cert", "key")]


def job_script(cluster: Any, name: str) -> str:
    """As `cluster.job_script()`, but for workers of this name."""
    address = cluster.scheduler.contact_address or cluster.scheduler_address
    return str(cluster.job_cls(address, name=name, **cluster.new_spec["options"]).job_script())
