"""A forked process that runs the algorithms of one user's code, or else the built-ins."""

import ctypes
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from math import inf, nan
from multiprocessing import Pipe
from pathlib import Path
from time import monotonic
from types import ModuleType
from typing import NoReturn

from mebp.algorithms.warm_up import warm_up
from mebp.errors import InputError
from pipeline.plan.work import Setup
from pipeline.worker.sandbox.runner import Runner
from pipeline.worker.steps.processes import family_cpu_seconds
from pipeline.worker.steps.shared_state import IDLE, Mark, SharedState

LOADING_SECONDS = 120.0
_SHORTEST_SECONDS = 0.1  # the system counts another process's time in hundredths


class Child:
    """It says what does not load, or ''. Then it answers each assignment with outcomes, and
    then with whether it is spent. None in place of an assignment lets it exit."""

    def __init__(
        self, setup: Setup, numbers: list[int], folder: Path, detach: Callable[[], None]
    ) -> None:
        self.pipe, theirs = Pipe()
        self.shared, self.has_worked = SharedState(theirs.send), False
        self.pid = os.fork()
        if not self.pid:
            try:
                detach()
                self.pipe.close()
                self.pipe = theirs
                self._serve(setup, numbers, folder)
            finally:
                os._exit(1)
        theirs.close()
        self.status: int | None = None
        self._noted: tuple[tuple[int, ...], float, float] = (), 0.0, 0.0

    def note_processor(self, mark: Mark) -> None:
        """Once in a trial that takes a while, as a child that is killed cannot tell its time."""
        if mark.deadline < inf and mark[:2] != self._noted[0]:
            self._noted = mark[:2], monotonic(), family_cpu_seconds(self.pid)

    def processor_share(self) -> float:
        """How much of a processor the trial has had since. NaN if that cannot be told."""
        trial, when, cpu = self._noted
        if trial != self.shared.mark()[:2] or (seconds := monotonic() - when) < _SHORTEST_SECONDS:
            return nan
        return max(family_cpu_seconds(self.pid) - cpu, 0) / seconds

    def poll(self) -> int | None:
        """As in `subprocess`. What the child has forked may keep its pipe open after it."""
        if self.status is None and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.status = os.waitstatus_to_exitcode(ended[1])
        return self.status

    def kill(self) -> int:
        if self.status is None:
            os.kill(self.pid, signal.SIGKILL)
            self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self.status

    def _serve(self, setup: Setup, numbers: list[int], folder: Path) -> NoReturn:
        own = setup._replace(algorithms=[setup.algorithms[number] for number in numbers])
        warm_up(own.built_ins)  # again, as a fork is slow to touch each page for the first time
        runner = Runner(setup, folder, self.shared)
        sys.modules["__main__"] = ModuleType("__main__")  # which a spawned process would import
        try:
            for number in numbers:
                self.shared.begin(IDLE, number, monotonic() + LOADING_SECONDS)
                runner.users.load(setup.algorithms[number])
        except (InputError, OSError, ValueError) as error:
            self.pipe.send(str(error))
            os._exit(1)
        self.shared.begin(IDLE, 0)
        self.pipe.send("")
        with suppress(EOFError):
            while assignment := self.pipe.recv():
                for piece in runner.outcomes(assignment):
                    self.pipe.send(piece)
                self.pipe.send(runner.is_spent)
        if any(importer.loaded for importer in runner.users.importers.values()):
            runner.users.expose_modules()
            ctypes.pythonapi.Py_Exit(0)  # as a script ends: with atexit, and its files flushed
        os._exit(0)
