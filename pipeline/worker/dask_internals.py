"""All that we use of Dask beyond its documented interface. Any release of it may move these.

`Client` has public calls for some of it, but they block, or cannot be made from a worker's thread.
"""

import asyncio
from collections.abc import Collection
from typing import Any, NamedTuple

from distributed.protocol.serialize import to_serialize
from distributed.utils import sync

#: A nanny sets these in its own process, besides those that Dask's configuration lists.
NANNY_VARIABLES = {"PYTHONHASHSEED", "__DASK_PARENT_PID"}


class Roster(NamedTuple):
    threads: dict[str, int] = {}  # noqa: RUF012
    """Of each worker, by its address."""
    paused: dict[str, list[str]] = {}  # noqa: RUF012
    """The workers that start nothing, as when short of memory, with the tasks that they hold."""
    executing: Collection[str] = ()
    """Those of the paused workers' tasks that had begun, and will end."""


def event_loop(client: Any) -> Any:
    return client.loop.asyncio_loop


async def roster(client: Any) -> Roster:
    scheduler = client.scheduler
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


async def set_metadata(client: Any, keys: list[str], data: bytes | None) -> None:
    await client.scheduler.set_metadata(keys=keys, value=data and to_serialize(data))


def get_metadata(worker: Any, keys: list[str]) -> Any:
    """Raise `KeyError` if the scheduler has nothing there."""
    return sync(worker.loop, worker.scheduler.get_metadata, keys=keys)


def is_cancelled(worker: Any, key: object) -> bool:
    """By the client, or by its going. Dask notes that, but lets the task run on."""
    return (task := worker.state.tasks.get(key)) is None or task.state == "cancelled"


def is_closing(worker: Any) -> bool:
    return worker.status.name in ("closing", "closed")
