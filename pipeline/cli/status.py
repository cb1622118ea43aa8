"""`mebp status`: done, failed and remaining work."""

from __future__ import annotations

from typing import TYPE_CHECKING

import typer

import pipeline
from mebp.text.wording import count, printable, some
from pipeline.cli.aligning import aligned
from pipeline.cli.common import ResultFolder

if TYPE_CHECKING:
    from reports.analysis.completeness import FailureCount

_MOST_FAILURES, _MOST_SHARDS = 10, 30


def status(folder: ResultFolder) -> None:
    """Show the rows that are done, failed and remaining, also during a run."""
    now = pipeline.status(folder)
    is_complete = not (now.failed or now.remaining or now.damaged_files or now.incomplete)
    state = "running" if now.is_running else "complete" if is_complete else "not complete"
    print(
        f"{printable(now.name)}: {state}; "
        f"{now.done:,} rows done, {now.failed:,} failed, {now.remaining:,} remaining\n"
    )
    rows = [(name, *(f"{n:,}" for n in counts)) for name, counts in now.algorithms.items()]
    print(aligned([("algorithm", "done", "failed", "remaining"), *rows], range(1, 4)))
    notes = [*failure_lines(now.failures), *(f"{path} is damaged." for path in now.damaged_files)]
    if now.incomplete:
        notes.append(f"The trees or traces of {count(now.incomplete, 'row')} are missing.")
    if now.lacking_shards:
        notes.append(
            f"The folder lacks {count(len(now.lacking_shards), 'shard')}: "
            f"{some(now.lacking_shards, _MOST_SHARDS)}. Run each with --shard, and add it with "
            "mebp merge."
        )
    elif not is_complete and not now.is_running:
        notes.append("Run the experiment again to compute what is not done.")
    if notes:
        print("", *notes, sep="\n")
    if now.damaged_files:
        raise typer.Exit(1)


def failure_lines(failures: list[FailureCount]) -> list[str]:
    lines = [
        printable(
            f"{each.algorithm}: {each.cause} on {count(each.instances, 'instance')}, "
            f"such as {each.instance_id}: {each.message}"
        )
        for each in failures[:_MOST_FAILURES]
    ]
    if len(failures) > _MOST_FAILURES:
        lines.append("There are more in the table `failures` of mebp query.")
    return lines
