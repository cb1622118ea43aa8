"""The users' functions and programs that one child process runs."""

import os
import re
import shutil
import sys
from pathlib import Path
from time import monotonic
from typing import Any

from mebp import Instance, Solution
from mebp.algorithms import recording
from mebp.errors import InputError
from pipeline.code.code import Code
from pipeline.plan.steps import Chain, Step
from pipeline.plan.work import Setup
from pipeline.worker.steps.function import Plugin
from pipeline.worker.steps.importer import Importer
from pipeline.worker.steps.program import ProgramRun, instance_text
from pipeline.worker.steps.results import StepResult
from pipeline.worker.steps.seeding import seed_of
from pipeline.worker.steps.shared_state import SharedState

_NO_INPUT = re.compile(r"\.(py|pyc|nbi|nbc)$|/\.|-packages/")


class UsersCode:
    def __init__(self, setup: Setup, folder: Path, shared: SharedState) -> None:
        self._setup, self._folder, self._shared = setup, folder, shared
        self._plugins: dict[str, Plugin] = {}
        self.importers: dict[Code, Importer] = {}
        self.unlisted: set[str] = set()
        """The files beside the originals that were read, and do not count towards a version."""
        self._homes: tuple[str, ...] = ()

    def load(self, algorithm: Chain) -> None:
        """Write and import all that it needs, so that none of that is timed."""
        for place, step in enumerate(algorithm.steps):
            if not step.code:
                continue
            if step.code not in self.importers:
                self.importers[step.code] = Importer(step.code, self._folder)
                self.importers[step.code].write()
                self._watch_reading(step.code)
            importer = self.importers[step.code]
            if step.program:
                word = step.program.command[0]
                if not shutil.which(importer.folder / word if "/" in word else word):
                    raise InputError(f"{step.name} does not load: cannot execute {word} here.")
                continue
            self._plugins[str(step)] = plugin = Plugin(step, importer, self._setup.has_budget)
            if place and not plugin.is_search:
                raise InputError(
                    f"In {algorithm.name!r}, {step} builds a tree, so it must come first."
                )
        recording.listeners[:] = [self._shared.record]
        for importer in self.importers.values():
            importer.note_state()

    def run(
        self, step: Step, instance: Instance, start: Solution, key: bytes, limit: float
    ) -> StepResult:
        assert step.code
        if not step.program:
            found = self._plugins[str(step)](instance, start, key, self._shared)
            return found._replace(is_repeatable=False) if step.place == step.name else found
        words = step.program.words({**dict(step.parameters), "seed": seed_of(key)})
        self._shared.pause()  # it is held to the limits from here
        began = monotonic()
        text = instance_text(instance, start if step.program.is_search else None)
        run, home = (
            ProgramRun(instance, self._shared, step.budget),
            self.importers[step.code].folder,
        )
        found = run.run(words, home, text, limit, self._setup.memory)
        self._shared.resume(monotonic() - began - found.seconds)
        return found

    def _watch_reading(self, code: Code) -> None:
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

    def changed_variable(self) -> str | None:
        """A global of the user's that is no longer as it was after the import."""
        changed = (name for each in self.importers.values() for name in each.changed_variables())
        return min(changed, default=None)

    def expose_modules(self) -> None:
        """For the exit, at which Python closes their files."""
        for importer in self.importers.values():
            sys.modules.update(importer.loaded)
