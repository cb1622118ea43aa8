"""`mebp report`: statistics, figures and a page, from the stored rows."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from pipeline.cli.common import ResultFolder


def report(
    folder: ResultFolder,
    where: Annotated[str | None, typer.Option(help='Only these rows, as "nodes = 1000".')] = None,
    planned: Annotated[
        bool, typer.Option("--planned", help="Only the rows that the last experiment asks for.")
    ] = False,
    out: Annotated[Path | None, typer.Option(help="The folder, if not DIR/report.")] = None,
    figure: Annotated[str | None, typer.Option(help="Remake only this one, as power.")] = None,
) -> None:
    """Write the report again from the stored rows."""
    print(pipeline.report(folder, out, where=where, planned=planned, figure=figure))
