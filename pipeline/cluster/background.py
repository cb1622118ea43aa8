"""Calls to a Dask cluster that never block, so that a vanished scheduler cannot hang a run."""

import asyncio
import pickle
from collections.abc import Awaitable, Callable, Collection
from concurrent.futures import Future
from typing import Any, NamedTuple

from distributed import Client

from pipeline.worker.dask_internals import Roster, event_loop, roster, set_metadata


class _Call(NamedTuple):
    """Unpickling this makes the call. So only the worker, and not the scheduler, imports mebp."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class BackgroundClient:
    def __init__(self, client: Client) -> None:
        self._client: Any = client

    @property
    def is_up(self) -> bool:
        return bool(self._client.status == "running")

    def submit(
        self,
        key: str,
        call: tuple[Any, ...],
        workers: Collection[str] | None = None,
        after: Collection[Future[Any]] = (),
    ) -> Future[Any]:
        """Have a function called with its arguments. Cancelling the future withdraws the task."""
        payload = pickle.dumps(_Call(call[0], call[1:]))

        async def submit() -> Any:
            for needed in after:
                await asyncio.shield(asyncio.wrap_future(needed))
            future = self._client.submit(pickle.loads, payload, key=key, workers=workers)
            try:
                return await future
            finally:
                future.release()

        return self._start(submit)

    def ask(self, worker: str, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Call a function on that very worker, beside its tasks."""

        async def ask() -> Any:
            options = {"workers": [worker], "asynchronous": True}
            return (await self._client.run(function, *arguments, **options))[worker]

        return self._start(ask)

    def publish(self, keys: list[str], data: bytes | None) -> Future[Any]:
        """Leave data with the scheduler, for workers to fetch. None removes all under `keys`."""
        return self._start(lambda: set_metadata(self._client, keys, data))

    def roster(self) -> Future[Roster]:
        return self._start(lambda: roster(self._client))

    def _start(self, call: Callable[[], Awaitable[Any]]) -> Future[Any]:
        async def on_the_loop() -> Any:
            return await call()

        return asyncio.run_coroutine_threadsafe(on_the_loop(), event_loop(self._client))
