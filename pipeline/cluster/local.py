"""Worker processes on this machine, listening on loopback alone."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from multiprocessing import resource_tracker
from types import ModuleType

import dask
from distributed import Client, LocalCluster

from mebp.errors import InputError
from mebp.text.wording import count
from pipeline.cluster.cluster import Connection
from pipeline.cluster.cores import usable_cores
from pipeline.cluster.open_files import allow_open_files
from pipeline.cluster.settings import log_level, quiet_dask
from pipeline.errors import ClusterError
from pipeline.signals import deferred_signals
from pipeline.worker.dask_internals import NANNY_VARIABLES
from pipeline.worker.sandbox.sandbox import fork_server

MAX_WORKERS = 512


@dataclass(frozen=True)
class Local:
    workers: int = field(default_factory=usable_cores)

    def __post_init__(self) -> None:
        if type(self.workers) is not int or not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"Local workers number 1 to {MAX_WORKERS}, not {self.workers!r}.")

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        allow_open_files(self.workers)
        has_dashboard = find_spec("bokeh") is not None
        with ExitStack() as stack:
            stack.enter_context(fork_server())
            stack.enter_context(quiet_dask())
            stack.enter_context(_same_environment_afterwards())
            stack.enter_context(_spawning_without_main())
            with deferred_signals(), _children_deaf_to_ctrl_c(), _explained():
                cluster = LocalCluster(
                    n_workers=self.workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",  # None would open it on every interface
                    scheduler_kwargs={"dashboard": has_dashboard},
                    memory_limit=0,  # the memory is in the sandbox, which Dask does not see
                    preload=["import gc; gc.freeze()"],  # so that a worker exits at once
                    silence_logs=log_level(),
                )
                stack.enter_context(cluster)
                client = stack.enter_context(Client(cluster, set_as_default=False))
            dashboard = f"; dashboard at {cluster.dashboard_link}" if has_dashboard else ""
            yield Connection(client, count(self.workers, "local worker") + dashboard, self.workers)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (RuntimeError, OSError) as error:  # as when a worker is killed while it starts
        raise ClusterError(f"The local workers did not start: {error.__cause__ or error}") from None


@contextmanager
def _same_environment_afterwards() -> Iterator[None]:
    """A nanny sets its worker's variables in its own process, which here is the caller's."""
    names = {*dask.config.get("distributed.nanny.pre-spawn-environ"), *NANNY_VARIABLES}
    before = {name: os.environ[name] for name in names if name in os.environ}
    try:
        yield
    finally:
        for name in names:
            os.environ.pop(name, None)
        os.environ.update(before)


@contextmanager
def _spawning_without_main() -> Iterator[None]:
    """A spawned process imports the main script again, which would start its run again."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        with dask.config.set({"distributed.worker.multiprocessing-method": "spawn"}):
            yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """Ctrl-C goes to the whole process group, but it is the client that ends the workers."""
    resource_tracker.ensure_running()  # which would otherwise lift the mask as it starts
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
