"""Room for the connections and pipes that a cluster takes."""

import resource
from contextlib import suppress

from pipeline.errors import ClusterError

_BASE, _EACH_LOCAL_WORKER = 50, 12


def allow_open_files(local_workers: int = 0) -> None:
    """Raise the soft limit as far as it goes. Short of files, Dask fails in many obscure ways."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):  # macOS has a ceiling below its hard limit
        if 0 <= soft < (wanted := 10_240 if hard < 0 else min(hard, 10_240)):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            soft = wanted
    if 0 <= soft < (needed := _BASE + _EACH_LOCAL_WORKER * local_workers):
        raise ClusterError(
            f"This run needs about {needed} open files, and the limit is {soft}. "
            "Raise it with ulimit -n, or use fewer workers."
        )
