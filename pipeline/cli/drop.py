"""`mebp drop`: take an algorithm, or some rows, out of a folder."""

from typing import Annotated

import typer

import pipeline
from mebp.text.wording import count, listing, printable
from pipeline.cli.common import ResultFolder


def drop(
    folder: ResultFolder,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="This algorithm or family. Repeatable."),
    ] = None,
    where: Annotated[str | None, typer.Option(help='These rows, as "nodes = 1000".')] = None,
) -> None:
    """Move an algorithm's rows, or those that meet a condition, to the folder's stale/."""
    done = pipeline.drop(folder, algorithm, where)
    moved = [f"{count(n, 'row')} of {name}" for name, n in done.rows.items()]
    moved += [count(done.failures, "failure")] if done.failures else []
    print(printable(f"Moved {listing(moved) or 'no rows'} to {done.folder}."))
    if done.unplanned:
        them = listing(done.unplanned)
        print(printable(f"Took {them} out of the plan. Take it out of the experiment file too."))
    elif where:
        print("If the experiment still asks for these rows, its next run computes them again.")
    print(f"To bring the report up to date: mebp report {folder}")
