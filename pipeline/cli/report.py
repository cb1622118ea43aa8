"""`mebp report`: statistics, figures and a page, from the stored rows."""

from pathlib import Path
from typing import Annotated, Any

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
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help=r"Use and keep this file's \[report] table.")
    ] = None,
) -> None:
    """Write the report again from the stored rows."""
    from pipeline.cluster.cores import usable_cores

    options: dict[str, Any] = {
        "where": where,
        "planned": planned,
        "figure": figure,
        "config": config,
    }
    print(pipeline.report(folder, out, processes=1 if figure else usable_cores(), **options))
