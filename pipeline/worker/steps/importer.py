"""A user's code as real files on the worker, in a folder for each version.

So numba caches each version apart, and processes that the code starts can import it.
"""

import re
import sys
import traceback
from collections.abc import Container, Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType

from pipeline.code.code import ENTRY, Code
from pipeline.worker.steps.leftovers import state_of


class _Loader(SourceFileLoader):
    original: str | None = None
    state: dict[tuple[str, str], object]
    own: Container[str]

    def exec_module(self, module: ModuleType) -> None:
        module.__file__ = self.original or self.path
        super().exec_module(module)
        self.state |= state_of({self.name: module}, self.own)


class Importer(MetaPathFinder):
    """Serves one `Code`'s modules while it is active, so that two may share a module's name."""

    def __init__(self, code: Code, parent: Path) -> None:
        self.folder, self._code = parent / code.digest, code
        self.entry = f"{ENTRY}_{code.digest}" if code.entry == ENTRY else code.entry
        self._sources = {self.entry if n == code.entry else n: m for n, m in code.modules.items()}
        self._paths = {
            name: self.folder / (name.replace(".", "/") + "/__init__" * module.is_package + ".py")
            for name, module in self._sources.items()
        }
        compiled = (name.partition(".")[0] for name in code.files if name.endswith(".so"))
        self._names = [*self._sources, *(name.replace("/", ".") for name in compiled)]
        self._path = [str(self.folder), *sys.path]
        self.loaded: dict[str, ModuleType] = {}
        self._state: dict[tuple[str, str], object] = {}

    def write(self) -> None:
        """numba goes by a file's time, so those that an earlier child wrote stay as they are."""
        self.folder.mkdir(exist_ok=True)
        files = {self.folder / name: data for name, data in self._code.files.items()}
        for name, module in self._sources.items():
            files[self._paths[name]] = _without_coding(module.source).encode()
        for path, data in files.items():
            if not path.resolve().is_relative_to(self.folder.resolve()):
                raise ValueError(f"{path} lies outside the code's folder")
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)
                path.chmod(0o700)

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in self._sources:
            if path is None:
                self._refuse_unsent(name)
            return None
        loader, original = _Loader(name, str(self._paths[name])), Path(self._sources[name].path)
        loader.state, loader.own = self._state, self._sources
        # Code that lists no files may count on finding some beside its original.
        if original.is_absolute() and original.exists() and not self._code.has_included_files:
            loader.original = str(original)
        return spec_from_file_location(name, loader.path, loader=loader)

    @contextmanager
    def active(self) -> Iterator[None]:
        hidden, folder = self._withdraw(), str(self.folder)
        sys.modules.update(self.loaded)
        sys.meta_path.insert(0, self)
        sys.path.insert(0, folder)
        try:
            yield
        finally:
            sys.path[:] = [each for each in sys.path if each != folder]
            sys.meta_path.remove(self)
            self.loaded = self._withdraw()
            sys.modules.update(hidden)

    def note_state(self) -> None:
        """From now on a change counts. For a module imported later, it counts from the import."""
        self._state |= state_of(self.loaded, self._sources)

    def changed_variables(self) -> dict[str, object]:
        before, now = self._state, state_of(self.loaded, self._sources)
        return {k[1]: now.get(k) for k in {*before, *now} if before.get(k) != now.get(k)}

    def original_of(self, frame: traceback.FrameSummary) -> str | None:
        """The user's own path for the file of a frame, if it is one of these."""
        names = (name for name, path in self._paths.items() if str(path) == frame.filename)
        return next((self._sources[name].path for name in names), None)

    def _refuse_unsent(self, name: str) -> None:
        """Such a module would work on this machine alone, and could change unnoticed."""
        added = [str(p) for p in sys.path if p not in self._path and "-packages" not in str(p)]
        spec = PathFinder.find_spec(name, added) if added else None
        origin = Path((spec and spec.origin) or "")
        if origin.suffix == ".py" and not origin.is_relative_to(self.folder):
            raise ImportError(
                f"{name} is found only through sys.path, so it would be neither sent to workers "
                "nor watched for edits. Import it from beside your file, "
                f"as in `from lib import {name}`"
            )

    def _withdraw(self) -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in self._names if name in sys.modules}


def _without_coding(source: str) -> str:
    """It is written as UTF-8, whatever its first lines say of the original."""
    return re.sub(r"\A((?:.*\n)??[ \t\f]*#.*?)coding[:=]", r"\1was", source)
