"""What a run needs to know about any kind of cluster."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

from distributed import Client


class Connection(NamedTuple):
    client: Client
    description: str
    local_workers: int = 0
    """How many we have started on this machine. They are alike: if one is unusable, all are."""
    expects_workers: Callable[[bool], bool] = lambda has_workers: False
    """Whether workers are on their way. It is called often, and raises if none ever will come."""


class Cluster(Protocol):
    def connect(self) -> AbstractContextManager[Connection]:
        """Connect, and at the end close whatever this has started, and nothing else."""
