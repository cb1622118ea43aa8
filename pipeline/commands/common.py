"""What several commands share."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated

import typer

from mebp.errors import InputError
from reports.wording import printable

ResultFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]
PICTURES = (".png", ".pdf", ".svg")


def check_output(path: Path | None, suffixes: Collection[str], *inputs: Path) -> None:
    """Refuse a path that cannot or must not be written, before any time goes into the work."""
    if path is None:
        return
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: its name must end in {' or '.join(suffixes)}.")
    for read in inputs:
        if path.resolve().is_relative_to(read.resolve()) or (
            path.exists() and read.exists() and path.samefile(read)
        ):
            raise InputError(f"Cannot write {path}: that would change {read}. Choose another.")


def aligned(rows: Sequence[Sequence[str]], numbers: range) -> str:
    """Rows as lines of columns, those in `numbers` flush right. No line is ever cut or wrapped."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if column in numbers else cell.ljust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )
