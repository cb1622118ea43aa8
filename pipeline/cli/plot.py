"""`mebp plot`: one figure of a result folder."""

from pathlib import Path
from typing import Annotated, Any

import typer

import pipeline
from pipeline.cli.common import PICTURES, ResultFolder, check_output


def _axes(help_: str, **options: Any) -> Any:
    return typer.Option(help=help_, rich_help_panel="The axes", **options)


def plot(
    context: typer.Context,
    folder: ResultFolder,
    out: Annotated[Path, typer.Option(help="The picture: .pdf, .png or .svg.")],
    y: Annotated[str, typer.Option(help="A column of gaps, SQL, or a recorded number.")] = "gap",
    x: Annotated[str | None, typer.Option(help="An axis, or an algorithm's parameter.")] = None,
    kind: Annotated[str, typer.Option(help="line, bar, box, ecdf or scatter.")] = "line",
    panels: Annotated[
        list[str] | None, typer.Option(metavar="AXIS", help="A panel for each value. Repeatable.")
    ] = None,
    where: Annotated[str | None, typer.Option(help='Only these rows, as "nodes = 100".')] = None,
    algorithms: Annotated[
        list[str] | None,
        typer.Option("--algorithms", "--algorithm", metavar="NAME", help="Only these. Repeatable."),
    ] = None,
    width: Annotated[str, typer.Option(help="column, page, or inches.")] = "column",
    height: Annotated[float | None, typer.Option(help="Of each panel, in inches.")] = None,
    xlabel: Annotated[str | None, _axes("What to write below x.")] = None,
    ylabel: Annotated[str | None, _axes("What to write beside y.")] = None,
    xlim: Annotated[tuple[float, float] | None, _axes("The ends of x.", metavar="FROM TO")] = None,
    ylim: Annotated[tuple[float, float] | None, _axes("The ends of y.", metavar="FROM TO")] = None,
    xscale: Annotated[str | None, _axes("linear, log or symlog.")] = None,
    yscale: Annotated[str | None, _axes("linear, log or symlog.")] = None,
) -> None:
    """Draw one figure, with the folder's labels, colours and style."""
    from reports.style import save

    check_output(out, PICTURES)
    keys = {k: v for k, v in context.params.items() if k not in ("folder", "out") and v != ()}
    if width.replace(".", "", 1).isdecimal():
        keys["width"] = float(width)
    save(pipeline.plot(folder, **keys), out)
    print(out)
