"""What a run says on stderr while it works."""

from time import monotonic
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn
from rich.progress import Progress as Bar

from mebp.wording import count

_LINE_SECONDS = 30.0  # between lines, where a bar cannot be redrawn


class Progress:
    """A bar on a terminal, and a line now and then in a log."""

    def __init__(self, quiet: bool = False) -> None:
        self._console = Console(
            stderr=True, quiet=quiet, highlight=False, markup=False, emoji=False
        )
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

    def advance(self, rows: int, failures: int, workers: int) -> None:
        self._rows += rows
        self._failures += failures
        failed = f", {self._failures:,} failed" if self._failures else ""
        text = f"{self._rows:,}/{self._total:,} rows{failed}, {count(workers, 'worker')}"
        self._bar.update(self._task, advance=rows + failures, description=text)
        if not self._console.is_interactive and monotonic() - self._said > _LINE_SECONDS:
            self._said = monotonic()
            self.say(text)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.stop()
