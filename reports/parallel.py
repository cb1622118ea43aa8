"""Drawing on several cores. Forked processes have the study and the libraries already."""

import ctypes
import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

T = TypeVar("T")

_MOST_PROCESSES = 8
_PR_SET_PDEATHSIG = 1
_jobs: list[Callable[[], Any]] = []


@contextmanager
def results_of(jobs: Sequence[Callable[[], T]], processes: int) -> Iterator[Iterator[T]]:
    """In order. With several processes, the jobs run while the caller does something else."""
    if processes < 2 or sys.platform != "linux":  # where alone libraries survive a fork
        yield (job() for job in jobs)
        return
    _jobs[:] = jobs
    size = min(processes, _MOST_PROCESSES)
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("fork"), _follow_parent)
    try:
        # Python warns of DuckDB's threads, which are idle, and which no job needs.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*multi-threaded, use of fork")
            results = pool.map(_run, range(len(jobs)))
        yield results
    finally:
        pool.shutdown(cancel_futures=True)
        _jobs.clear()


def _follow_parent() -> None:
    """Leave Ctrl-C to it, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL.value)


def _run(number: int) -> Any:
    return _jobs[number]()
