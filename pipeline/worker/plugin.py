"""Calling a user's algorithm, and trusting nothing that it returns."""

import hashlib
import inspect
import random
import time
import traceback
from dataclasses import replace
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from mebp import Instance, Solution
from mebp.errors import InputError
from mebp.tables.columns import COUNTERS
from pipeline.plan.algorithms import Step
from pipeline.plan.code import Code
from pipeline.worker.importer import importer_of


class Plugin:
    """A search if it takes ``(instance, start)``, and a construction if ``(instance)``."""

    def __init__(self, step: Step) -> None:
        assert step.code
        self._step, self._importer = step, importer_of(step.code)
        try:
            with self._importer.active():
                self._function = getattr(import_module(step.code.entry), step.function)
            signature = inspect.signature(self._function)
        except BaseException as error:
            raise InputError(f"{step.name} does not load: {describe(error, [step.code])}") from None
        self._keywords = dict(step.parameters)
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
        self, instance: Instance, start: Solution | None, instance_id: str
    ) -> tuple[Solution, float]:
        """The tree with its powers recomputed, and the seconds that the user's function took."""
        # Copies, as a read-only array stops a slip but not compiled code.
        copy = replace(instance)
        starts = [] if start is None else [Solution.from_parents(copy, start.parent)]
        keywords = self._keywords | self._seed(instance_id)
        with self._importer.active():
            began = time.perf_counter()
            returned = self._function(copy, *starts, **keywords)
            seconds = time.perf_counter() - began
        is_solution = isinstance(returned, Solution)
        tree = Solution.from_parents(instance, returned.parent if is_solution else returned)
        return Solution.of(tree.parent, tree.power, *_counters(returned)), seconds

    def _seed(self, instance_id: str) -> dict[str, np.random.Generator]:
        digest = hashlib.sha256(f"{instance_id} {self._step.function}".encode()).digest()
        random.seed(digest)
        np.random.seed(int.from_bytes(digest[:4]))
        return {"rng": np.random.default_rng(int.from_bytes(digest))} if self._takes_rng else {}


def _misfit(signature: inspect.Signature, positional: int, keywords: dict[str, Any]) -> str:
    try:
        signature.bind(*[None] * positional, **keywords)
    except TypeError as error:
        return str(error)
    return ""


def _counters(returned: object) -> list[int]:
    counts = [getattr(returned, name, 0) for name in COUNTERS]
    if all(isinstance(n, Integral) and 0 <= int(n) < 2**53 for n in counts):
        return [int(n) for n in counts]
    return []


def describe(error: BaseException, codes: list[Code]) -> str:
    """An exception in one line, with the last place in the user's code that it came through."""
    paths = {module.path for code in codes for module in code.modules.values()}
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in paths]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    what = traceback.format_exception_only(error)[-1].strip()
    return what[:1000].encode(errors="replace").decode() + place
