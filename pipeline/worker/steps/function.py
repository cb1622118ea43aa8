"""Calling a user's function, and trusting nothing that it returns."""

import inspect
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from mebp import Instance, Solution
from mebp.errors import InputError
from pipeline.plan.steps import Step
from pipeline.worker.steps.anytime import GeneratorRun
from pipeline.worker.steps.importer import Importer
from pipeline.worker.steps.results import StepResult, TrialFailed, checked_tree
from pipeline.worker.steps.seeding import seed_globals
from pipeline.worker.steps.shared_state import SharedState

_OURS = (
    str(Path(__file__).parents[1]),
    "<frozen importlib",
    str(Path(inspect.getfile(import_module))),
)


class Plugin:
    """A search if it takes ``(instance, start)``, and a construction if ``(instance)``."""

    def __init__(self, step: Step, importer: Importer, needs_budget: bool) -> None:
        self._importer, self._keywords = importer, dict(step.parameters)
        seed_globals(bytes(12))  # for what is drawn as the file is imported
        try:
            with importer.active():
                self._function = getattr(import_module(importer.entry), step.function)
            signature = inspect.signature(self._function)
        except BaseException as error:
            problem = describe(error, [importer])[0]
            raise InputError(f"{step.name} does not load: {problem}") from None
        budget = self._keywords.get("budget")
        self._budget = budget if type(budget) in (int, float) else None
        self._lacks_budget = ""
        if needs_budget and budget is None:
            self._lacks_budget = (
                f"{step.name} gives a generator, which its source does not show. Let it yield, or "
                f"give it the budget by name, as in {step.name}(budget=2)."
            )
        if inspect.isgeneratorfunction(inspect.unwrap(self._function)):
            if self._lacks_budget:
                raise InputError(self._lacks_budget)
            if "budget" not in signature.parameters:
                self._keywords.pop("budget", None)
        self._takes_rng = "rng" in signature.parameters and "rng" not in self._keywords
        keywords = self._keywords | ({"rng": None} if self._takes_rng else {})
        as_construction, as_search = (_misfit(signature, count, keywords) for count in (1, 2))
        if as_construction and as_search:
            raise InputError(
                f"{step} cannot be called: {as_search}. A search takes (instance, start), "
                "a construction takes (instance), and all else is given by name."
            )
        self.is_search = bool(as_construction) or (
            not as_search and "start" in signature.parameters
        )

    def __call__(
        self, instance: Instance, start: Solution, key: bytes, shared: SharedState
    ) -> StepResult:
        # Copies, as a read-only array stops a slip but not compiled code.
        copy = replace(instance)
        starts = [Solution.from_parents(copy, start.parent)] if self.is_search else []
        rng = {"rng": np.random.default_rng(int.from_bytes(key))} if self._takes_rng else {}
        seed_globals(key)
        with self._importer.active():
            began = monotonic()
            returned = self._function(copy, *starts, **self._keywords, **rng)
            seconds = monotonic() - began
            if isinstance(returned, Iterator):
                if self._lacks_budget:
                    raise TrialFailed("error", self._lacks_budget)
                return GeneratorRun(instance, shared, self._budget, began).follow(returned)
        return StepResult(checked_tree(instance, returned), seconds)


def _misfit(signature: inspect.Signature, positional: int, keywords: dict[str, Any]) -> str:
    try:
        signature.bind(*[None] * positional, **keywords)
    except TypeError as error:
        return str(error)
    return ""


def describe(error: BaseException, importers: Iterable[Importer]) -> tuple[str, str]:
    """One line, with the last place in the user's code; and the traceback from there down."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_OURS)]
    text, own = "".join(report.format()), report.stack[:1]
    for frame in report.stack:
        if original := next(filter(None, (each.original_of(frame) for each in importers)), None):
            text, frame.filename, own = text.replace(frame.filename, original), original, [frame]
    what = "".join(traceback.format_exception_only(error)).strip()[:1000]
    place = "".join(f" ({Path(frame.filename).name}, line {frame.lineno})" for frame in own)
    line, text = (each.encode(errors="replace").decode() for each in (what + place, text[-4000:]))
    return line, text
