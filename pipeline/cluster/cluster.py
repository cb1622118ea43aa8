"""What a run needs to know about any kind of cluster."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

from distributed import Client


class Connection(NamedTuple):
    client: Client
    description: str
    is_ours: bool = False
    """Then all its workers are alike, and none will do if one does not."""
    tend: Callable[[bool], bool] = lambda has_workers: False
    """Called often, to look after the cluster. It says whether workers are on their way."""


class Cluster(Protocol):
    def connect(self) -> AbstractContextManager[Connection]:
        """Connect, and at the end close whatever this has started, and nothing else."""
