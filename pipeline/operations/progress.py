"""What a run says on stderr while it works."""

import sys
from time import monotonic
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn
from rich.progress import Progress as Bar

from mebp.text.wording import count, printable
from pipeline.plan.chains import Chain
from pipeline.plan.work import Finished

_LINE_SECONDS = 30.0  # between lines, where a bar cannot be redrawn
_MOST_KINDS = 20


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """That nobody listens is no reason to stop the work."""
        self.quiet = True


class Progress:
    """A bar on a terminal, a count in a notebook, and a line now and then in a log."""

    def __init__(self, quiet: bool = False) -> None:
        self._console = _Console(
            stderr=True,
            quiet=quiet,
            highlight=False,
            markup=False,
            emoji=False,
            force_jupyter=False,
        )
        self._is_notebook = "ipykernel" in type(sys.stderr).__module__ and not quiet
        self._told: set[object] = set()
        self._bar = Bar(
            BarColumn(),
            TextColumn("{task.description}"),
            TimeElapsedColumn(),
            TextColumn("left"),
            TimeRemainingColumn(),
            console=self._console,
            refresh_per_second=2,
            speed_estimate_period=60,
            redirect_stdout=False,
        )
        self._rows = self._failures = self._total = 0
        self._said = monotonic()

    def say(self, message: str) -> None:
        self._console.print(message, soft_wrap=True)

    def towards(self, total: int) -> Self:
        self._total, self._said = total, monotonic()
        self._task = self._bar.add_task("starting", total=total)
        return self

    def advance(self, finished: list[Finished], algorithms: list[Chain], workers: int) -> None:
        for batches, outcome in finished:
            self._rows += outcome.rows
            self._failures += len(outcome.failures)
            for note in sorted(outcome.notes):
                self._say_once(note, note)
            for trial, (cause, message, traceback, *_) in outcome.failures.items():
                name, series = algorithms[trial.algorithm].name, batches[trial.batch].series
                kind = name, cause, traceback and message.partition(":")[0]
                what = printable(f"{name} failed on {series.id}-{trial.replicate} ({cause}):")
                lines = map(printable, (traceback or message).splitlines())
                self._say_once(kind, ("\n" if traceback else " ").join([what, *lines]))
        failed = f", {self._failures:,} failed" if self._failures else ""
        text = f"{self._rows:,}/{self._total:,} rows{failed}, {count(workers, 'worker')}"
        self._bar.update(self._task, completed=self._rows + self._failures, description=text)
        quiet_for = monotonic() - self._said
        if self._is_notebook and quiet_for > 0.5:
            self._said = monotonic()
            print(text, end="\r", file=sys.stderr, flush=True)
        elif not self._console.is_interactive and quiet_for > _LINE_SECONDS:
            self._said = monotonic()
            self.say(text)

    def _say_once(self, kind: object, message: str) -> None:
        if kind not in self._told and len(self._told) < _MOST_KINDS:
            self._told.add(kind)
            self.say(message)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.stop()
