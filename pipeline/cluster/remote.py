"""A scheduler that someone else has started. It is never shut down from here."""

import json
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from distributed import Client

from mebp.errors import InputError
from pipeline.cluster.cluster import Connection
from pipeline.cluster.settings import quiet_dask

CONNECT_SECONDS = 10
_ADDRESS = re.compile(r"(\w+://)?(\[[\da-fA-F:]+\]|[\w.-]+):\d{1,5}/?")


@dataclass(frozen=True)
class Remote:
    """`scheduler` is an address or a scheduler file. TLS comes from Dask's own configuration."""

    scheduler: str | os.PathLike[str]

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        address = self._address()
        with quiet_dask():
            try:
                client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except Exception as error:  # Dask raises many kinds, TypeError among them
                raise InputError(
                    f"Cannot connect to a scheduler at {address}: {error.__cause__ or error}\n"
                    "Check that `dask scheduler` runs there. If it uses TLS, the address starts "
                    "with tls:// and Dask's configuration must name the certificates."
                ) from None
            with client:
                yield Connection(client, f"the scheduler at {address}")

    def _address(self) -> str:
        given = os.fspath(self.scheduler)
        if _ADDRESS.fullmatch(given):
            return given.rstrip("/")
        # A scheduler that was started a moment ago may not have written its file yet.
        deadline = time.monotonic() + (0 if "://" in given else CONNECT_SECONDS / 2)
        while True:
            try:
                return str(json.loads(Path(given).read_bytes())["address"])
            except (OSError, ValueError, KeyError, TypeError):
                if time.monotonic() > deadline:
                    raise InputError(
                        f"{given} is neither a scheduler's address, such as tcp://host:8786, "
                        "nor a file that `dask scheduler --scheduler-file` has written."
                    ) from None
                time.sleep(0.2)


@dataclass(frozen=True)
class Borrowed:
    """The caller's own client, which stays open."""

    client: Client

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        if not isinstance(self.client, Client):
            raise InputError("client takes a Dask Client. Give an address as scheduler.")
        if self.client.status != "running" or self.client.asynchronous or not self.client.scheduler:
            raise InputError("The Dask client must be open, and not asynchronous.")
        yield Connection(self.client, f"the scheduler at {self.client.scheduler.address}")
