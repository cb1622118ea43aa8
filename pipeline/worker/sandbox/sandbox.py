"""A process apart, in which algorithms may hang or crash. It is no barrier to malicious code."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Client
from multiprocessing.process import ORIGINAL_DIR  # type: ignore[attr-defined]
from pathlib import Path
from typing import Any, Self

from mebp.errors import InputError
from mebp.files.network import Network
from pipeline.errors import SandboxLost
from pipeline.plan.work import Outcome, Setup, Task

_FORK_SERVER = "MEBP_SANDBOX_FORK_SERVER"
_THREADS = [
    *(f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")),
    "VECLIB_MAXIMUM_THREADS",  # Apple's Accelerate
]
_CLOSING_SECONDS = 8.0


class Sandbox:
    """Starts at once, in the background. It ends when closed, or when its owner's process does."""

    def __init__(self, setup: Setup, scratch: Path | None = None) -> None:
        """Users' code is written to a folder in `scratch`, by default the temporary one."""
        self._setup: Setup | None = setup
        self._folder, self._process = Path(tempfile.mkdtemp(prefix="mebp-", dir=scratch)), None
        if setup.threads == 1 and (address := os.environ.get(_FORK_SERVER)):
            with suppress(OSError):
                self._pipe = Client(address)
                return
        self._pipe, theirs = Pipe()
        with theirs:
            self._process = _start("supervisor", theirs.fileno(), setup.threads)

    def wait_until_ready(self, abandoned: Callable[[], bool] = bool) -> None:
        """Raise `InputError` if an algorithm does not load."""
        request = self._setup, self._folder, Path.cwd()
        if self._setup and (problem := self._ask(request, abandoned)):
            self.close()
            raise InputError(problem)
        self._setup = None

    def run(self, task: Task, abandoned: Callable[[], bool] = bool) -> Outcome:
        self.wait_until_ready(abandoned)
        outcome: Outcome = self._ask(task, abandoned)
        return outcome

    def run_on(self, network: Network | None, task: Task) -> Outcome:
        """Run a task whose network, if it has one, is in memory."""
        if network and not (path := self._folder / network.digest).exists():
            path.write_bytes(network.to_bytes())
        return self.run(task._replace(networks=self._folder))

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
        """Wait for it to end, so that users' files are complete and their processes gone."""
        if not self._pipe.closed:
            with suppress(OSError, EOFError), self._pipe:
                self._pipe.send(None)
                while not self._setup and self._pipe.poll(_CLOSING_SECONDS):
                    self._pipe.recv_bytes()
            if self._process:
                _end(self._process)
            shutil.rmtree(self._folder, ignore_errors=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@contextmanager
def fork_server() -> Iterator[None]:
    """Have a `fork_server` process, from which workers that start meanwhile get their sandboxes."""
    if _FORK_SERVER in os.environ:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="mebp-") as private, ExitStack() as stack:
        address = str(Path(private, "socket"))
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address)  # if the path is too long, each worker starts its own
            listener.listen(socket.SOMAXCONN)
            stack.callback(_end, _start("fork_server", listener.fileno()))
        os.environ[_FORK_SERVER] = address
        stack.callback(os.environ.pop, _FORK_SERVER, None)
        yield


def _start(module: str, descriptor: int, threads: int = 1) -> subprocess.Popen[bytes]:
    # In `sys.path`, '' stands for the working folder, which may have changed since the imports.
    path = [str(Path(ORIGINAL_DIR or "", folder)) for folder in sys.path]
    script = Path(__file__).with_name("start.py")
    # A nanny sets MALLOC_TRIM_THRESHOLD_, under which each instance pays for fresh pages.
    inherited = {k: v for k, v in os.environ.items() if k != "MALLOC_TRIM_THRESHOLD_"}
    # The order of sets is the same everywhere, and as it is under a nanny.
    ours = {"PYTHONHASHSEED": "6640"}
    if sys.flags.utf8_mode or sys.getfilesystemencoding() == "ascii":
        ours["PYTHONUTF8"] = "1"
    return subprocess.Popen(
        [sys.executable, "-Pu", script, f"{__package__}.{module}", str(descriptor), *path],
        pass_fds=[descriptor],
        stdin=subprocess.PIPE if module == "fork_server" else subprocess.DEVNULL,
        stdout=2,  # a user's prints must not get among the results
        env=inherited | dict.fromkeys(_THREADS, str(threads)) | ours,
        start_new_session=True,  # so that Ctrl-C is the owner's to handle
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    with process, suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
