"""Calling a user's function, and trusting nothing that it returns."""

import inspect
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from mebp import Instance, Solution
from mebp.errors import InputError
from pipeline.plan.steps import Step
from pipeline.plan.work import Setup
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


class LoadedFunction:
    """A search if it takes ``(instance, start)``, and a construction if ``(instance)``."""

    def __init__(self, step: Step, importer: Importer, setup: Setup, shared: SharedState) -> None:
        self._step, self._importer, self._shared = step, importer, shared
        seed_globals(bytes(12))  # for what is drawn as the file is imported
        try:
            with importer.active():
                self._function = getattr(import_module(importer.entry), step.call.function)
            self._signature = inspect.signature(self._function)
        except BaseException as error:
            problem = describe(error, [importer])[0]
            raise InputError(f"{step.name} does not load: {problem}") from None
        self._lacks_budget = ""
        if setup.has_budget and step.call.budget(1) is None:
            self._lacks_budget = (
                f"{step.name} gives a generator, which its source does not show. Let it yield, or "
                f"give it the budget by name, as in {step.name}(budget=2)."
            )
        self._is_generator = inspect.isgeneratorfunction(inspect.unwrap(self._function))
        if self._is_generator and self._lacks_budget:
            raise InputError(self._lacks_budget)
        keywords = self._keywords(1, bytes(12))
        as_construction, as_search = (_misfit(self._signature, n, keywords) for n in (1, 2))
        if as_construction and as_search:
            raise InputError(
                f"{step.call} cannot be called: {as_search}. A search takes (instance, start), "
                "a construction takes (instance), and all else is given by name."
            )
        names = self._signature.parameters
        self.is_search = bool(as_construction) or (not as_search and "start" in names)

    def __call__(
        self, instance: Instance, start: StepResult, key: bytes, limit: float
    ) -> StepResult:
        # Copies, as a read-only array stops a slip but not compiled code.
        copy, starts = replace(instance), []
        if self.is_search:
            assert start.tree
            starts.append(Solution.from_parents(copy, start.tree.parent))
            if start.has_index and copy.is_geometric:
                _ = copy.spatial_index  # which a built-in search gets free too
        call, keywords = self._step.call, self._keywords(instance.nodes, key)
        seed_globals(key)
        with self._importer.active():
            run = GeneratorRun(
                call.name, instance, self._shared, call.budget(instance.nodes), limit
            )
            returned = self._function(copy, *starts, **keywords)
            if not isinstance(returned, Iterator):
                elapsed = run.elapsed()
                result = StepResult(checked_tree(instance, returned), *elapsed)
            elif self._lacks_budget:
                raise TrialFailed("error", self._lacks_budget)
            else:
                result = run.follow(returned)
        return result._replace(
            is_repeatable=result.is_repeatable and call.place != call.name,
            has_index="spatial_index" in vars(copy),
        )

    def _keywords(self, nodes: int, key: bytes) -> dict[str, Any]:
        """A generator is told its budget only if it asks."""
        keywords: dict[str, Any] = dict(self._step.call.parameters)
        names = self._signature.parameters
        if self._is_generator:
            if budget := self._step.call.budget(nodes):
                keywords["budget"] = budget
            for name in {"budget", "budget_per_node"} - names.keys():
                keywords.pop(name, None)
        if "rng" in names:
            keywords.setdefault("rng", np.random.default_rng(int.from_bytes(key)))
        return keywords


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
