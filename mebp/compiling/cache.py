"""Where compiled kernels are kept, and the rule that one process compiles each.

numba's own cache has no lock between processes, and fails on a full disk or a damaged file.
Whatever happens to this one costs only the time to compile again.
"""

import fcntl
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import llvmlite.binding as llvm
import numba

from mebp.compiling.versions import digest, version_of

COMPILING = "Compiling the kernels, once for this installation..."

_locked_modules: set[str] = set()
unsaved: dict[Path, bytes] = {}  # the machine code for which no folder had room
_may_compile = ContextVar("may_compile", default=True)


class _NotCached(Exception):
    pass


def cache_folders() -> Iterator[Path]:
    """Those for this Python, numba and processor. The second serves when the first is full."""
    system = sys.version, numba.__version__, numba.config.BOUNDSCHECK
    name = digest(system, llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = os.environ.get("MEBP_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    if _is_ours(folder := Path(chosen or f"{home}/mebp", name)):
        yield folder
    with suppress(FileNotFoundError):  # no temporary folder has room
        if _is_ours(folder := Path(tempfile.gettempdir(), f"mebp-{os.getuid()}", name)):
            yield folder


def _is_ours(folder: Path) -> bool:
    """The cache holds machine code, so a folder that someone else made will not do."""
    try:
        for each in (folder.parent, folder):
            each.mkdir(mode=0o700, parents=True, exist_ok=True)
            if each.stat().st_uid not in (0, os.getuid()):
                return False
    except OSError:
        return False
    return True


class KernelCache:
    """The machine code of one kernel: a file for each signature, which opens with its checksum."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module = f"{function.__module__}-{version_of(function.__module__)}"
        self._name = f"{function.__name__}-{function.__code__.co_firstlineno}"
        self._held = ExitStack()

    def load(self, key: str) -> bytes | None:
        """After a miss, the module stays locked until the kernel is compiled and saved."""
        if code := self._read(key):
            return code
        if not _may_compile.get():
            raise _NotCached
        self._held.enter_context(locked(self._module))
        if not (code := self._read(key)):
            say_once(COMPILING)
        return code

    def save(self, key: str, code: bytes) -> None:
        for folder in cache_folders():
            with suppress(OSError):
                _write(folder / self._file(key), _checksum(code) + b"\n" + code)
                return
        unsaved[self._file(key)] = code
        say_once("There is no room to keep them. Set MEBP_CACHE_DIR to a folder that has some.")

    def compiling(self) -> ExitStack:
        return self._held

    def _read(self, key: str) -> bytes | None:
        for folder in cache_folders():
            with suppress(OSError):
                checksum, _, code = (folder / self._file(key)).read_bytes().partition(b"\n")
                if checksum == _checksum(code):
                    return code
        return unsaved.get(self._file(key))

    def _file(self, key: str) -> Path:
        return Path(self._module, f"{self._name}-{digest(key)}.kernel")


def _checksum(code: bytes) -> bytes:
    return hashlib.sha256(code).hexdigest().encode()


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    partial = path.with_name(uuid4().hex)
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def locked(module: str) -> Iterator[None]:
    """Modules import each other one way, so their locks are always taken in one order."""
    with ExitStack() as stack:
        if module not in _locked_modules:
            _locked_modules.add(module)
            stack.callback(_locked_modules.remove, module)
            for folder in cache_folders():
                with suppress(OSError):  # without locks, processes merely compile side by side
                    lock = stack.enter_context((folder / f"{module}.lock").open("w"))
                    fcntl.flock(lock, fcntl.LOCK_EX)
                    break
        yield


def is_cached(call_kernels: Callable[[], object]) -> bool:
    """Call this, but give up at the first kernel that would have to be compiled."""
    with suppress(_NotCached), ExitStack() as stack:
        stack.callback(_may_compile.reset, _may_compile.set(False))
        call_kernels()
        return True
    return False


@cache
def say_once(message: str) -> None:
    with suppress(OSError):  # the log may be on the disk that is full
        print(message, file=sys.stderr, flush=True)
