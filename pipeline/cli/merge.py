"""`mebp merge`: unite result folders."""

from pathlib import Path
from typing import Annotated

import typer

import pipeline
from mebp.text.wording import count


def merge(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Result folders.")],
    out: Annotated[Path, typer.Option(help="A new folder, or a result folder to add to.")],
) -> None:
    """Unite result folders, dropping duplicates and refusing conflicts."""
    merged = pipeline.merge(folders, out)
    print(
        f"Added {count(merged.added, 'row')} to {merged.folder}, and dropped "
        f"{count(merged.duplicates, 'duplicate')}. For its report: mebp report {merged.folder}"
    )
    if merged.incomplete:
        print(
            f"Left out {count(merged.incomplete, 'row')} whose tree or trace was missing from "
            "their folder. Run the experiment on the merged folder to compute any that it lacks."
        )
