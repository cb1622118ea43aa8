"""What several commands share."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

from mebp.errors import InputError
from pipeline.paths import local_path

ResultFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]
PICTURES = (".png", ".pdf", ".svg")


def check_output(path: Path | None, suffixes: Collection[str], *inputs: Path) -> None:
    """Refuse a path that cannot or must not be written, before any time goes into the work."""
    if path is None:
        return
    if local_path(path).is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: its name must end in {' or '.join(suffixes)}.")
    for read in inputs:
        if path.resolve().is_relative_to(read.resolve()) or (
            path.exists() and read.exists() and path.samefile(read)
        ):
            raise InputError(f"Cannot write {path}: that would change {read}. Choose another.")
