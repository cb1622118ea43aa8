"""A process apart, in which algorithms may hang or crash. It is no barrier to malicious code."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, Self

from mebp.errors import InputError
from pipeline.errors import SandboxLost
from pipeline.plan.work import Outcome, Setup, Task

_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)


class Sandbox:
    """Starts at once, in the background. It ends when closed, or when its owner's process does."""

    def __init__(self, setup: Setup) -> None:
        self._setup: Setup | None = setup
        self._pipe, theirs = Pipe()
        path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-Pum", "pipeline.worker.guard", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=2,  # a user's prints must not get among the results
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(path)},
                start_new_session=True,  # so that Ctrl-C is the owner's to handle
            )

    def wait_until_ready(self, abandoned: Callable[[], bool] = bool) -> None:
        """Raise `InputError` if an algorithm does not load."""
        setup, self._setup = self._setup, None
        if setup and (problem := self._ask(setup, abandoned)):
            self.close()
            raise InputError(problem)

    def run(self, task: Task, abandoned: Callable[[], bool] = bool) -> Outcome:
        self.wait_until_ready(abandoned)
        outcome: Outcome = self._ask(task, abandoned)
        return outcome

    def _ask(self, request: object, abandoned: Callable[[], bool]) -> Any:
        with suppress(EOFError, OSError):
            self._pipe.send(request)
            while not abandoned():
                if self._pipe.poll(0.5):
                    return self._pipe.recv()
        self.close()
        raise SandboxLost("The process that runs the algorithms ended unexpectedly.")

    @property
    def has_ended(self) -> bool:
        """Of an idle sandbox, whose pipe has something to read only at its end."""
        return self._pipe.closed or self._pipe.poll()

    def close(self) -> None:
        if not self._pipe.closed:
            self._pipe.close()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
