"""Where compiled kernels are kept, and the rule that one process compiles each.

numba's own cache goes by a file's place and time, misses edits to a callee in another file, and has
no lock between processes. This one goes by the content of all that a kernel's module imports.
"""

import fcntl
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from multiprocessing import util
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import caching


@cache
def cache_folder() -> Path:
    """A writable folder for this Python, numba and processor."""
    system = sys.version, numba.__version__, llvm.get_host_cpu_features().flatten()
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = os.environ.get("MEBP_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    for root in (chosen or f"{home}/mebp", f"{tempfile.gettempdir()}/mebp-{os.getuid()}"):
        folder = Path(root, _digest(system, llvm.get_host_cpu_name(), numba.config.BOUNDSCHECK))
        if _is_ours(folder.parent) and _is_ours(folder):
            return folder
    scratch = tempfile.mkdtemp(prefix="mebp-")
    util.Finalize(None, shutil.rmtree, (scratch, True), exitpriority=0)  # by no fork of ours
    return Path(scratch)


def _is_ours(folder: Path) -> bool:
    """The cache holds machine code, so a folder that someone else made will not do."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder.stat().st_uid in (0, os.getuid()) and os.access(folder, os.W_OK)
    except OSError:
        return False


@cache
def version_of(module: str) -> str:
    """A hash of a module's source, and of the modules and constants that it has imported."""
    imported = set()
    for name, value in vars(sys.modules[module]).items():
        home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
        if isinstance(value, int | float):
            imported.add(f"{name} {value}")
        elif str(home).startswith("mebp.") and home != module:
            imported.add(version_of(home))
    return _digest(Path(str(sys.modules[module].__file__)).read_bytes(), sorted(imported))


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class _Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        module = function.__module__
        self._cache_path = str(cache_folder() / f"{module}-{version_of(module)}")

    def get_source_stamp(self) -> None:
        """The folder's name says it all."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """Takes over a numba dispatcher's caching. After a miss it holds the lock until the save."""

    _impl_class = _Storage

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._compile, self._held = dispatcher.compile, ExitStack()
        dispatcher._cache, dispatcher.compile = self, self._compile_and_unlock  # noqa: SLF001

    def load_overload(self, *key: object) -> Any:
        if (found := super().load_overload(*key)) is None:
            self._held.enter_context(_locked(Path(self.cache_path)))
            if (found := super().load_overload(*key)) is None:
                _announce()
        return found

    def _compile_and_unlock(self, signature: object) -> Any:
        with self._held:
            return self._compile(signature)


_locks: set[Path] = set()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Modules import each other one way, so their locks are always taken in one order."""
    with ExitStack() as stack:
        if folder not in _locks:
            _locks.add(folder)
            stack.callback(_locks.remove, folder)
            with suppress(OSError):  # without locks, processes merely compile side by side
                folder.mkdir(exist_ok=True)
                fcntl.flock(stack.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX)
        yield


@cache
def _announce() -> None:
    print("Compiling the kernels, once for this installation...", file=sys.stderr)
