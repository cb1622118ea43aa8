"""Dask's settings for our own clients. Its logs only repeat, in tracebacks, what a run says."""

import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import dask

_LOGGERS = ("distributed", "dask_jobqueue", "tornado", "bokeh", "asyncio")
_SETTINGS = {
    "distributed.worker.profile.enabled": False,  # it would only ever see a thread waiting
    # Dask retries a lost task once. After that it is quicker to look for the cause in its pieces.
    "distributed.scheduler.allowed-failures": 1,
    # Results leave at once, so this upkeep would only burn time.
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "2s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


def log_level() -> int:
    return logging.INFO if os.environ.get("MEBP_DASK_LOGS") else logging.CRITICAL + 1


@contextmanager
def quiet_dask() -> Iterator[None]:
    """For the life of a client that we made ourselves."""
    names = [name for name in logging.root.manager.loggerDict if name.startswith(_LOGGERS)]
    levels = {logger: logger.level for logger in map(logging.getLogger, {*names, *_LOGGERS})}
    for logger in levels:
        logger.setLevel(log_level())
    try:
        with dask.config.set(_SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed|dask_jobqueue")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
