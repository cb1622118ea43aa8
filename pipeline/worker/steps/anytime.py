"""Following a generator of trees for as long as its budget lasts.

A timer interrupts Python code at the end of the budget. Compiled code takes no notice of that, so
the supervisor is sent each better tree, and ends this process if it goes on.
"""

import signal
import traceback
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from time import monotonic
from types import FrameType
from typing import Any

import numpy as np
from numba.core import event

from mebp import Instance, Solution
from mebp.algorithms.incumbent import Incumbent
from pipeline.worker.steps.results import StepResult, checked_tree, no_tree
from pipeline.worker.steps.shared_state import SharedState

#: Seeing that a tree is the last one again is charged if it takes less. Or else a loop that does
#: nothing but yield would last many times its budget.
_NEGLIGIBLE_SECONDS = 2e-5
_AGAIN_SECONDS = 0.002
_NOT_INTERRUPTED = ("numba.", "mebp.", "namedtuple_", __name__)


class _OutOfTime(BaseException):
    """No `Exception`, so that an algorithm's own handlers let it pass."""


class GeneratorRun(event.Listener):  # type: ignore[misc]
    """The clock stands still while a tree is checked, and while numba compiles."""

    def __init__(
        self, instance: Instance, shared: SharedState, budget: float | None, began: float
    ) -> None:
        self._best, self._shared, self._budget = Incumbent(), shared, budget
        self._instance, self._began, self._end = instance, began, inf
        self._pauses: list[float] = []

    def follow(self, trees: Iterator[Any]) -> StepResult:
        previous = signal.signal(signal.SIGALRM, self._interrupt) if self._budget else None
        try:
            with event.install_listener("numba:compiler_lock", self):
                self._take_all(trees)
        finally:
            seconds, self._end = monotonic() - self._began, inf
            if self._budget:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, previous)
        with suppress(AttributeError, RuntimeError):
            trees.close()  # type: ignore[attr-defined]
        self._shared.resume(0)
        return self._found(seconds)

    def _found(self, seconds: float) -> StepResult:
        if not self._best.tree:
            raise no_tree(self._budget)
        return StepResult(self._best.tree, seconds, None, self._best.trace, not self._budget)

    def _take_all(self, trees: Iterator[Any]) -> None:
        self._resume(0)
        if self._budget:
            signal.setitimer(signal.ITIMER_REAL, max(self._end - monotonic(), 1e-6))
        last = None
        while True:
            try:
                tree, is_over = _next(trees), False
            except StopIteration as stop:
                tree, is_over = stop.value, True
            except BaseException:
                if monotonic() < self._end:  # else it is the interruption, perhaps in disguise
                    raise
                return
            if (now := monotonic()) >= self._end or (is_over and tree is None):
                return
            content = _content(tree)
            if content != last:
                last = content
                self._pause(now)
                checked = checked_tree(self._instance, tree)
                if self._best.offer(checked, now - self._began) and self._budget:
                    self._shared.send(self._found(self._budget))
                self._go_on()
            elif (spent := monotonic() - now) > _NEGLIGIBLE_SECONDS:
                self._resume(spent)
            if is_over:
                return

    def on_start(self, _: object) -> None:
        self._pause(monotonic())

    def on_end(self, _: object) -> None:
        self._go_on()

    def _pause(self, since: float) -> None:
        self._pauses.append(since)
        self._end = inf
        self._shared.pause()

    def _go_on(self) -> None:
        since = self._pauses.pop()
        if not self._pauses:
            self._resume(monotonic() - since)

    def _resume(self, paused_seconds: float) -> None:
        self._began += paused_seconds
        self._end = self._began + (self._budget or inf)
        self._shared.resume(paused_seconds, self._end)

    def _interrupt(self, _: int, frame: FrameType | None) -> None:
        left = self._end - monotonic()
        signal.setitimer(signal.ITIMER_REAL, left if 0 < left < inf else _AGAIN_SECONDS)
        if left <= 0 and _may_interrupt(frame):
            raise _OutOfTime


def _next(trees: Iterator[Any]) -> Any:
    return next(trees)


def _may_interrupt(frame: FrameType | None) -> bool:
    """Only within the generator, and not where numba calls Python: it crashes if that raises."""
    for each, _ in traceback.walk_stack(frame):
        if each.f_code is _next.__code__:
            return True
        if str(each.f_globals.get("__name__")).startswith(_NOT_INTERRUPTED):
            return False
    return False


def _content(tree: Any) -> object:
    parent = tree.parent if isinstance(tree, Solution) else tree
    if isinstance(parent, np.ndarray):
        return parent.tobytes()
    return [*parent] if isinstance(parent, list | tuple) else object()
