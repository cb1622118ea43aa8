"""Calls to a Dask cluster that never block, so that a vanished scheduler cannot hang a run."""

import asyncio
import pickle
from collections.abc import Awaitable, Callable, Collection
from concurrent.futures import Future
from typing import Any, NamedTuple

from distributed import Client
from distributed.protocol.serialize import to_serialize


class _Call(NamedTuple):
    """Unpickling this makes the call. So only the worker, and not the scheduler, imports mebp."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class Roster(NamedTuple):
    threads: dict[str, int] = {}  # noqa: RUF012
    """Of each worker, by its address."""
    paused: dict[str, list[str]] = {}  # noqa: RUF012
    """The workers that start nothing, as when short of memory, with the tasks that they hold."""
    executing: Collection[str] = ()
    """Those of the paused workers' tasks that had begun, and will end."""


class Link:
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
        value = data and to_serialize(data)
        return self._start(lambda: self._client.scheduler.set_metadata(keys=keys, value=value))

    def roster(self) -> Future[Roster]:
        async def roster() -> Roster:
            scheduler = self._client.scheduler
            threads = await scheduler.ncores()
            if not (paused := list(threads.keys() - await scheduler.ncores_running())):
                return Roster(threads)
            try:
                held = await scheduler.processing(workers=paused)
                keys = [key for own in held.values() for key in own]
                stacks = await asyncio.wait_for(scheduler.call_stack(keys=keys), 10)
            except (KeyError, OSError):  # one of them has just gone, or does not answer
                return Roster(threads, {worker: [] for worker in paused})
            return Roster(threads, held, {key for own in stacks.values() for key in own})

        return self._start(roster)

    def _start(self, call: Callable[[], Awaitable[Any]]) -> Future[Any]:
        async def on_the_loop() -> Any:
            return await call()

        return asyncio.run_coroutine_threadsafe(on_the_loop(), self._client.loop.asyncio_loop)
