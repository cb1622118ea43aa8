"""Importing a user's code from memory, as a worker has none of their files."""

import linecache
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from pipeline.plan.code import Code


class Importer(MetaPathFinder, Loader):
    """Serves one `Code`'s modules while it is active, so that two may share a module's name."""

    def __init__(self, code: Code) -> None:
        self._sources, self._path = code.modules, list(sys.path)
        self._loaded: dict[str, ModuleType] = {}

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if (module := self._sources.get(name)) is None:
            if path is None:
                self._refuse_unsent(name)
            return None
        return ModuleSpec(name, self, origin=module.path, is_package=module.is_package)

    def exec_module(self, module: ModuleType) -> None:
        source, path, _ = self._sources[module.__name__]
        module.__file__ = path
        linecache.cache[path] = len(source), None, source.splitlines(keepends=True), path
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))

    @contextmanager
    def active(self) -> Iterator[None]:
        hidden = self._withdraw()
        sys.modules.update(self._loaded)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._loaded = self._withdraw()
            sys.modules.update(hidden)

    def _refuse_unsent(self, name: str) -> None:
        """Such a module would work on this machine alone, and could change unnoticed."""
        added = [str(p) for p in sys.path if p not in self._path and "-packages" not in str(p)]
        spec = PathFinder.find_spec(name, added) if added else None
        if spec and spec.origin and spec.origin.endswith(".py"):
            raise ImportError(
                f"{name} is found only through sys.path, so it would be neither sent to workers "
                "nor watched for edits. Import it from beside your file, "
                f"as in `from lib import {name}`"
            )

    def _withdraw(self) -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in self._sources if name in sys.modules}


importer_of = cache(Importer)
