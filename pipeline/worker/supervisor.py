"""The sandbox's main process. It forks a child to do the work, and outlives that child's faults.

Dask cannot stop a running task, and a crash would take its worker along. Here an endless loop or a
crash costs one trial and a fork, as the kernels are loaded already.
"""

import gc
import mmap
import os
import signal
import struct
import sys
from contextlib import suppress
from math import inf
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from time import monotonic
from typing import Any, NoReturn

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.warm_up import warm_up
from mebp.errors import InputError
from pipeline.plan.work import Failure, Outcome, Setup, Task, Trial
from pipeline.worker import trees
from pipeline.worker.runner import Runner, timed_out

#: The child's current trial and its deadline, in memory that the two processes share.
_MARK = struct.Struct("qqqd")
#: Time past a deadline for checking the tree, which is no part of the algorithm.
_GRACE = 1.0
_LOADING_SECONDS = 120.0
#: A sandbox that a dead client left on a shared worker ends after this long.
_IDLE_SECONDS = 60.0


class _ChildLost(Exception):
    def __init__(self, status: int | None) -> None:
        """`status` is as in `subprocess`, or None if the child was stopped for being late."""
        self.status = status

    def failure(self, limit: float) -> Failure:
        if self.status is None:
            return timed_out(limit)
        if self.status >= 0:
            return Failure("crash", f"Its process exited with status {self.status}.")
        hint = ", as when memory runs out" if -self.status == signal.SIGKILL else ""
        how = signal.strsignal(-self.status)
        return Failure("crash", f"Its process died of signal {-self.status} ({how}){hint}.")


class Supervisor:
    def __init__(self, owner: Connection, setup: Setup) -> None:
        self._owner, self._setup = owner, setup
        self._shared = mmap.mmap(-1, _MARK.size)
        self._pid = 0
        warm_up(setup.built_ins)

    def _mark(self, batch: int, replicate: int, algorithm: int, deadline: float) -> None:
        # `pack_into` would zero the memory first, and a deadline of 0 has passed.
        self._shared[:] = _MARK.pack(batch, replicate, algorithm, deadline)

    def start(self) -> None:
        """Fork a child, and wait for it to load the algorithms."""
        self._mark(-1, 0, 0, inf)
        self._child, theirs = Pipe()
        self._pid = os.fork()
        if not self._pid:
            self._owner.close()
            self._child.close()
            self._serve(theirs)
        theirs.close()
        try:
            problem = self._receive()
        except _ChildLost as lost:
            name = self._setup.algorithms[_MARK.unpack(self._shared)[2]].name
            problem = f"{name} does not load. {lost.failure(_LOADING_SECONDS).message}"
        if problem:
            raise InputError(problem)

    def run(self, task: Task) -> Outcome:
        outcome, until = Outcome(), monotonic() + task.seconds
        failed: dict[Trial, Failure] = {}
        forgiven: set[Trial] = set()
        while True:
            try:
                self._mark(-1, 0, 0, inf)
                with suppress(OSError):  # if the child has died, receiving says how
                    self._child.send((task, failed, outcome.instances, until))
                while piece := self._receive():
                    outcome.extend(piece)
                outcome.failures |= failed
                return outcome
            except _ChildLost as lost:
                _end_strays()
                trial = Trial(*_MARK.unpack(self._shared)[:3])
                from_outside = lost.status in (-signal.SIGKILL, -signal.SIGTERM)
                if trial not in forgiven and (from_outside or trial.batch < 0):
                    forgiven.add(trial)
                elif trial.batch < 0:
                    raise
                else:
                    limit = self._setup.limit(self._setup.algorithms[trial.algorithm])
                    failed[trial] = lost.failure(limit)
                self.start()

    def _receive(self) -> Any:
        """The child's next message. The owner says nothing meanwhile, unless by going away."""
        while not (ready := wait([self._owner, self._child], timeout=0.1)):
            mark = self._shared[:]
            if monotonic() > _MARK.unpack(mark)[3] + _GRACE and self._shared[:] == mark:
                self._reap()
                self._shared[:] = mark  # in case the child got any further
                raise _ChildLost(None)
            # What the child has forked may keep its pipe open.
            if (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
                self._child.close()
                raise _ChildLost(os.waitstatus_to_exitcode(ended[1]))
        if self._owner in ready:
            raise EOFError
        try:
            return self._child.recv()
        except (EOFError, OSError):
            raise _ChildLost(self._reap()) from None

    def _reap(self) -> int:
        os.kill(self._pid, signal.SIGKILL)
        self._child.close()
        return os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])

    def _serve(self, supervisor: Connection) -> NoReturn:
        """The child's whole life."""
        try:
            supervisor.send(self._load())
            while True:
                task, failed, skip, until = supervisor.recv()
                for piece in Runner(self._setup, task, failed, self._mark).outcomes(skip, until):
                    self._mark(-1, 0, 0, inf)
                    supervisor.send(piece)
                supervisor.send(None)
        finally:
            os._exit(1)

    def _load(self) -> str:
        warm_up(self._setup.built_ins)  # again, as a fork is slow to touch each page at first
        try:
            for number, algorithm in enumerate(self._setup.algorithms):
                self._mark(-1, 0, number, monotonic() + _LOADING_SECONDS)
                trees.load(algorithm)
        except InputError as error:
            return str(error)
        return ""


def _end_strays() -> None:
    """End what a lost child had started, such as an outside solver."""
    before = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.killpg(os.getpid(), signal.SIGTERM)
    signal.signal(signal.SIGTERM, before)


def get_ready() -> None:
    warm_up(name for name, each in BUILT_INS.items() if each.only_lowers)  # nearly all runs need
    gc.freeze()  # spares every collection a walk through numba's objects


def serve(owner: Connection) -> None:
    """Answer the owner until it goes, and then end this process group. This never returns."""
    try:
        supervisor = Supervisor(owner, owner.recv())
        try:
            supervisor.start()
        except InputError as error:
            owner.send(str(error))
            return
        owner.send("")
        while owner.poll(_IDLE_SECONDS):
            owner.send(supervisor.run(owner.recv()))
    except (EOFError, OSError):
        pass
    except (InputError, _ChildLost) as error:
        print(f"The sandbox could not go on: {error}", file=sys.stderr)
    finally:
        os.killpg(os.getpid(), signal.SIGKILL)  # this process, the child, and all that it started


if __name__ == "__main__":
    get_ready()
    serve(Connection(int(sys.argv[1])))
