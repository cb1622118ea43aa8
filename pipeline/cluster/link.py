"""Calls to a Dask cluster that never block, so that a vanished scheduler cannot hang a run."""

import asyncio
import pickle
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from typing import Any, NamedTuple
from uuid import uuid4

from distributed import Client


class _Call(NamedTuple):
    """Unpickling this makes the call. So only the worker, and not the scheduler, imports mebp."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class Link:
    def __init__(self, client: Client) -> None:
        self._client: Any = client

    @property
    def is_up(self) -> bool:
        return bool(self._client.status == "running")

    def call(self, worker: str, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Run a function on that very worker. Cancelling the future withdraws the task."""
        payload = pickle.dumps(_Call(function, arguments))
        return self._start(self._submit(worker, function.__name__, payload))

    def threads(self) -> Future[dict[str, int]]:
        """The number of threads of each worker, by its address."""
        return self._start(self._threads())

    async def _submit(self, worker: str, name: str, payload: bytes) -> Any:
        key = f"mebp_{name}-{uuid4().hex}"
        future = self._client.submit(pickle.loads, payload, key=key, workers=[worker])
        try:
            return await future
        finally:
            future.release()

    async def _threads(self) -> Any:
        return await self._client.scheduler.ncores()

    def _start(self, coroutine: Coroutine[Any, Any, Any]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)
