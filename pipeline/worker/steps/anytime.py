"""Following a generator of trees for as long as its budget lasts.

A timer interrupts Python code at the end of the budget. Compiled code takes no notice of that, so
the supervisor is sent each better tree, and ends this process if it goes on.
"""

import signal
import traceback
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from time import monotonic, thread_time
from types import FrameType
from typing import Any

import numpy as np
from numba.core import event

from mebp import Instance, Solution
from mebp.algorithms.incumbent import Incumbent
from pipeline.worker.steps.processes import cpu_seconds
from pipeline.worker.steps.results import StepResult, checked_tree, no_tree
from pipeline.worker.steps.shared_state import SharedState

#: Seeing that a tree is the last one again is charged if it takes less. Or else a loop that does
#: nothing but yield would last many times its budget.
_NEGLIGIBLE_SECONDS = 2e-5
#: Checking trees is free for as long as the budget or limit itself, and at least for this long.
_LEAST_FREE_SECONDS = 0.1
_AGAIN_SECONDS = 0.002
_NOT_INTERRUPTED = ("numba.", "mebp.", "namedtuple_", __name__)


class _OutOfTime(BaseException):
    """No `Exception`, so that an algorithm's own handlers let it pass."""


class GeneratorRun(event.Listener):  # type: ignore[misc]
    """The clock starts at once. It stands still while numba compiles or a tree is checked."""

    def __init__(
        self, name: str, instance: Instance, shared: SharedState, budget: float | None, limit: float
    ) -> None:
        self._best, self._shared, self._budget = Incumbent(budget), shared, budget
        self._name, self._instance, self._end = name, instance, inf
        self._free_seconds = max(budget or limit, _LEAST_FREE_SECONDS)
        self._pauses: list[tuple[float, float]] = []
        self._cpu_began, self._began = cpu_seconds(), monotonic()

    def elapsed(self) -> tuple[float, float]:
        """On the clock, and on the processor."""
        return monotonic() - self._began, max(cpu_seconds() - self._cpu_began, 0)

    def follow(self, trees: Iterator[Any]) -> StepResult:
        previous = signal.signal(signal.SIGALRM, self._interrupt) if self._budget else None
        try:
            with event.install_listener("numba:compiler_lock", self):
                self._take_all(trees)
        finally:
            self._end = inf
            elapsed = self.elapsed()
            if self._budget:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, previous)
        with suppress(AttributeError, RuntimeError):
            trees.close()  # type: ignore[attr-defined]
        self._shared.resume(0)
        if not (self._best.tree or self._budget):
            raise no_tree(None)
        return self._result(*elapsed)

    def _result(self, seconds: float, cpu: float) -> StepResult:
        return StepResult(self._best.tree, seconds, cpu, None, self._best.trace, not self._budget)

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
            self._pause(now)
            content = _content(tree)
            if content != last:
                checked = checked_tree(self._instance, tree)
                if self._best.offer(checked, now - self._began) and self._budget:
                    self._shared.send(self._result(0, 0))
            is_negligible = content == last and monotonic() - now < _NEGLIGIBLE_SECONDS
            last = content
            self._go_on(is_free=not is_negligible and self._afford(monotonic() - now))
            if is_over:
                return

    def _afford(self, seconds: float) -> bool:
        if self._free_seconds > 0:
            self._free_seconds -= seconds
            return True
        self._shared.notes.add(
            f"{self._name} yields so many trees that checking them takes longer than it may run, "
            "so the rest of the checking counts as its time. Yield a tree only when it is better."
        )
        return False

    def on_start(self, _: object) -> None:
        self._pause(monotonic())

    def on_end(self, _: object) -> None:
        self._go_on()

    def _pause(self, since: float) -> None:
        self._pauses.append((since, thread_time()))
        self._end = inf
        self._shared.pause()

    def _go_on(self, is_free: bool = True) -> None:
        since, cpu_since = self._pauses.pop()
        if not self._pauses:
            self._cpu_began += is_free * (thread_time() - cpu_since)
            self._resume(is_free * (monotonic() - since))

    def _resume(self, paused_seconds: float) -> None:
        self._began += paused_seconds
        self._end = self._began + (self._budget or inf)
        self._shared.resume(paused_seconds, self._end, self._budget or 0)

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
