"""The functions that Dask calls on a worker."""

import pickle
import socket
import threading

from distributed import get_worker

from mebp.errors import InputError
from pipeline.plan.work import Task
from pipeline.worker.fingerprint import differences
from pipeline.worker.sandbox import Sandbox

_idle: list[tuple[str, Sandbox]] = []  # each with the id of its run
_lock = threading.Lock()

#: A run's id, the client's fingerprint, and its pickled `Setup`. Any version of mebp can read this.
Terms = tuple[str, dict[str, str], bytes]


class OtherVersion(InputError):
    """This worker's code or libraries are not the client's."""


def introduce(terms: Terms) -> str:
    """Get ready for a run and return this host's name, or raise `InputError` if unfit for it."""
    sandbox = _borrow(terms)
    sandbox.wait_until_ready(_is_abandoned)
    _give_back(terms, sandbox)
    return socket.gethostname()


def work(terms: Terms, task: Task) -> bytes:
    """The outcome, pickled, as it passes through a scheduler that may not have mebp."""
    sandbox = _borrow(terms)
    outcome = sandbox.run(task, _is_abandoned)
    _give_back(terms, sandbox)
    return pickle.dumps(outcome)


def dismiss(terms: Terms) -> None:
    while sandbox := _take(terms[0]):
        sandbox.close()


def _borrow(terms: Terms) -> Sandbox:
    """A new sandbox reads its code from the disk, so the check is made for each one."""
    run_id, expected, setup = terms
    if sandbox := _take(run_id):
        return sandbox
    if problem := differences(expected):
        raise OtherVersion(f"{problem}.")
    return Sandbox(pickle.loads(setup))


def _take(run_id: str) -> Sandbox | None:
    with _lock:
        for entry in list(_idle):
            if entry[1].has_ended:
                _idle.remove(entry)
                entry[1].close()
            elif entry[0] == run_id:
                _idle.remove(entry)
                return entry[1]
    return None


def _give_back(terms: Terms, sandbox: Sandbox) -> None:
    with _lock:
        _idle.append((terms[0], sandbox))


def _is_abandoned() -> bool:
    """Has the client cancelled this task, or gone? Dask notes that, but lets the task run on."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled" or worker.status.name.startswith("clos")
