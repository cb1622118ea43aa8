"""The users' functions and programs that one child process runs."""

import os
import re
import sys
from pathlib import Path
from typing import Any

from mebp.algorithms import recording
from mebp.algorithms.names import Call
from mebp.errors import InputError
from pipeline.code.code import Code
from pipeline.plan.chains import Chain
from pipeline.plan.steps import ProgramStep, Step, UsersStep
from pipeline.plan.work import Setup
from pipeline.worker.steps.function import LoadedFunction
from pipeline.worker.steps.importer import Importer
from pipeline.worker.steps.program import LoadedProgram
from pipeline.worker.steps.shared_state import SharedState

_NO_INPUT = re.compile(r"\.(py|pyc|nbi|nbc)$|/\.|-packages/")


class UsersCode:
    def __init__(self, setup: Setup, folder: Path, shared: SharedState) -> None:
        self._setup, self._folder, self._shared = setup, folder, shared
        self.loaded: dict[Call, LoadedFunction | LoadedProgram] = {}
        self.importers: dict[Code, Importer] = {}
        self.unlisted: set[str] = set()
        """The files beside the originals that were read, and do not count towards a version."""
        self._homes: tuple[str, ...] = ()

    def load(self, algorithm: Chain) -> None:
        """Write and import all that it needs, so that none of that is timed."""
        for place, step in enumerate(algorithm.steps):
            if isinstance(step, UsersStep):
                self.loaded[step.call] = self._load(step)
                if place and not self.loaded[step.call].is_search:
                    raise InputError(
                        f"In {algorithm.name!r}, {step.call} builds a tree, so it must come first."
                    )
        recording.listeners[:] = [self._shared.record]
        for importer in self.importers.values():
            importer.note_state()

    def is_search(self, step: Step) -> bool:
        return bool(self.loaded.get(step.call, step).is_search)

    def _load(self, step: UsersStep) -> LoadedFunction | LoadedProgram:
        if step.code not in self.importers:
            self.importers[step.code] = Importer(step.code, self._folder)
            self.importers[step.code].write()
            self._note_reading(step.code)
        importer = self.importers[step.code]
        if isinstance(step, ProgramStep):
            return LoadedProgram(step, importer.folder, self._setup, self._shared)
        return LoadedFunction(step, importer, self._setup, self._shared)

    def _note_reading(self, code: Code) -> None:
        if code.modules and not self._homes:
            sys.addaudithook(self._audit)
        paths = (Path(module.path).absolute() for module in code.modules.values())
        self._homes += tuple({f"{path.parent}{os.sep}" for path in paths})

    def _audit(self, event: str, details: tuple[Any, ...]) -> None:
        is_read = event == "open" and not details[2] & (os.O_WRONLY | os.O_RDWR)
        if is_read or event in ("ctypes.dlopen", "import"):
            name = details[event == "import"]
            path = os.path.abspath(name) if isinstance(name, str | os.PathLike) else ""  # noqa: PTH100
            is_ours = path.startswith((sys.prefix, sys.base_prefix, str(self._folder), "/proc"))
            if path.startswith(self._homes) and not (is_ours or _NO_INPUT.search(path)):
                self.unlisted.update(filter(os.path.isfile, [path]))

    def changed_variables(self) -> dict[str, object]:
        """The user's globals that are no longer as they were after the import, as they are now."""
        changed = (each.changed_variables() for each in self.importers.values())
        return {name: state for own in changed for name, state in own.items()}

    def expose_modules(self) -> None:
        """For the exit, at which Python closes their files."""
        for importer in self.importers.values():
            sys.modules.update(importer.loaded)
