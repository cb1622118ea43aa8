"""`mebp show`: from a row to a picture."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import pipeline
from pipeline.cli.aligning import aligned
from pipeline.cli.common import PICTURES, ResultFolder, check_output

if TYPE_CHECKING:
    from pipeline.operations.replay import Replay


def show(
    folder: ResultFolder,
    instance_id: Annotated[str, typer.Argument(help="From the column of that name.")],
    plot: Annotated[
        Path | None, typer.Option("--plot", "--out", help="The picture, if not DIR/show/ID.png.")
    ] = None,
    points: Annotated[Path | None, typer.Option(help="Export the network as CSV.")] = None,
    repeat: Annotated[int, typer.Option(help="Which run of the random algorithms.")] = 0,
    run_code: Annotated[
        bool, typer.Option("--run-code", help="Also run users' algorithms that the folder holds.")
    ] = False,
) -> None:
    """Rebuild one instance, confirm its stored powers, and draw its trees."""
    from pipeline.cli.tree_files import write_network
    from reports.trees import draw_trees

    check_output(plot, PICTURES)
    check_output(points, [".csv"])
    replay = pipeline.replay(folder, instance_id, run_code=run_code, repeat=repeat)
    names = dict.fromkeys([*replay.stored, *replay.skipped])
    rows = [_row(replay, name) for name in names]
    print(aligned([("algorithm", "stored power", ""), *rows], range(1, 2)))
    if points:
        write_network(points, replay.instance)
        print(f"Network: {points}")
    if replay.trees:
        plot = plot or folder / "show" / (re.sub(r"[^\w-]", "", instance_id) + ".png")
        draw_trees(replay.instance, replay.drawn, plot, instance_id)
        print(f"Picture: {plot}")
    if replay.mismatches:
        raise typer.Exit(1)


def _row(replay: Replay, name: str) -> tuple[str, str, str]:
    power = f"{replay.stored[name]:.10g}" if name in replay.stored else "-"
    if name in replay.skipped:
        return name, power, f"not rebuilt: {replay.skipped[name]}"
    if name in replay.mismatches:
        return name, power, f"DIFFERS. {replay.mismatches[name]}"
    return name, power, "confirmed"
