"""The functions that Dask calls on a worker, and what the worker keeps for a run."""

import asyncio
import pickle
import shutil
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Self

from distributed import get_worker

from mebp.errors import InputError
from pipeline.plan.work import Outcome, Setup, Task
from pipeline.worker.dask_internals import get_metadata, is_cancelled, is_closing
from pipeline.worker.fingerprint import LOADED, differences
from pipeline.worker.machine import this_machine
from pipeline.worker.sandbox.sandbox import Sandbox

#: Fewer rows than this are not worth a file of their own.
_FILE_ROWS = 10_000


class RunIdentity(NamedTuple):
    run_id: str
    fingerprint: dict[str, str]
    place: list[str]
    """Where in the scheduler's metadata the run's setup and its networks are."""

    @classmethod
    def of(cls, run_id: str, folder: Path) -> Self:
        """The place goes by the folder, so that a run clears away what a killed one has left."""
        return cls(run_id, LOADED, ["mebp", f"{socket.gethostname()} {folder.resolve()!a}"])


class OtherVersion(InputError):
    """This worker's code or libraries are not the client's."""


class InputsLost(RuntimeError):
    """The scheduler no longer has the run's setup or networks, as after `client.restart()`."""


class MachineFault(RuntimeError):
    """A worker's address and its trouble, such as a full disk. No task is to blame."""


async def join(identity: RunIdentity, dask_worker: Any) -> str:
    """Get ready for a run and return this host's name, or raise `InputError` if unfit for it."""
    await asyncio.to_thread(_run_of(identity, dask_worker).join)
    return socket.gethostname()


def work(identity: RunIdentity, task: Task, may_encode: bool) -> tuple[str, str, bytes]:
    """The outcome is pickled, as it passes through a scheduler that may not have mebp."""
    worker = get_worker()
    key = worker.get_current_task()
    run = _run_of(identity, worker)
    try:
        outcome = run.work(task, lambda: is_cancelled(worker, key))
    except OSError as error:
        raise MachineFault(worker.address, str(error)) from None
    outcome.machine = this_machine()
    if may_encode and outcome.rows >= _FILE_ROWS and not outcome.details:
        from pipeline.store.rows import encode  # only large clusters pay for importing Arrow

        encode((task.batches, outcome), run.setup.algorithms, identity.run_id)
    return worker.address, socket.gethostname(), pickle.dumps(outcome)


async def leave(identity: RunIdentity, dask_worker: Any) -> None:
    if run := _runs.pop((dask_worker.address, *identity.place), None):
        await asyncio.to_thread(run.close)


class _RunOnWorker:
    """Each input is fetched once, and each thread keeps a sandbox from task to task."""

    def __init__(self, identity: RunIdentity, worker: Any) -> None:
        self.identity, self._worker = identity, worker
        self._inputs = Path(worker.local_directory, f"mebp-{identity.run_id}")
        self._idle: list[Sandbox] = []
        self._lock, self._is_closed, self._busy = threading.Lock(), False, 0
        self.setup = Setup([])

    def join(self) -> None:
        self._require_same_version()
        with self._lock:
            if not self._busy:
                self._idle.append(self._take(self._is_over))

    def work(self, task: Task, is_unwanted: Callable[[], bool]) -> Outcome:
        def is_abandoned() -> bool:
            return is_unwanted() or self._is_over()

        with self._sandbox(is_abandoned) as sandbox:
            with self._lock:
                for digest in filter(None, {batch.series.network_id for batch in task.batches}):
                    self._fetch(digest)
            return sandbox.run(task._replace(networks=self._inputs), is_abandoned)

    def close(self) -> None:
        self._is_closed = True
        with self._lock:
            while self._idle:
                self._idle.pop().close()
            shutil.rmtree(self._inputs, ignore_errors=True)

    @contextmanager
    def _sandbox(self, is_abandoned: Callable[[], bool]) -> Iterator[Sandbox]:
        with self._lock:
            sandbox = self._take(is_abandoned)
            self._busy += 1
        try:
            yield sandbox
        finally:
            with self._lock:
                self._busy -= 1
                self._idle.append(sandbox)
            if self._is_closed:
                self.close()

    def _take(self, is_abandoned: Callable[[], bool]) -> Sandbox:
        while self._idle:
            if not (sandbox := self._idle.pop()).has_ended:
                return sandbox
            sandbox.close()
        self._require_same_version()  # as it reads its code from the disk
        self.setup = pickle.loads(self._fetch(self.identity.run_id).read_bytes())
        sandbox = Sandbox(self.setup, self._inputs)
        sandbox.wait_until_ready(is_abandoned)
        return sandbox

    def _fetch(self, name: str) -> Path:
        if not (path := self._inputs / name).exists():
            try:
                data = get_metadata(self._worker, [*self.identity.place, name])
            except KeyError:
                raise InputsLost from None
            unfinished = self._inputs / "unfinished"
            self._inputs.mkdir(exist_ok=True)
            unfinished.write_bytes(data)
            unfinished.replace(path)
        return path

    def _require_same_version(self) -> None:
        if problem := differences(self.identity.fingerprint):
            raise OtherVersion(f"{problem}.")

    def _is_over(self) -> bool:
        return self._is_closed or is_closing(self._worker)


_runs: dict[tuple[str, ...], _RunOnWorker] = {}
_runs_lock = threading.Lock()


def _run_of(identity: RunIdentity, worker: Any) -> _RunOnWorker:
    """A run into the same folder takes the place of one whose client was killed."""
    key = worker.address, *identity.place
    with _runs_lock:
        if (old := _runs.get(key)) is None or old.identity != identity:
            _runs[key] = _RunOnWorker(identity, worker)
            if old:
                threading.Thread(target=old.close, daemon=True).start()
        return _runs[key]
