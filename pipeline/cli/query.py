"""`mebp query`: SQL over a result folder."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from mebp.errors import InputError, suggest
from pipeline.cli.common import ResultFolder, check_output

_FORMATS = ("table", "csv", "json", "parquet")


def query(
    folder: ResultFolder,
    sql: Annotated[str, typer.Argument(help="Over results, traces, failures and more.")],
    format: Annotated[
        str | None, typer.Option(metavar="|".join(_FORMATS), help="By default, as --out ends.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write the answer to this file.")] = None,
) -> None:
    """Query the results with DuckDB's SQL."""
    from pipeline.cli.exporting import TEXT_FORMATS, write_parquet
    from pipeline.operations.query import answer
    from pipeline.store.atomic import replacing
    from pipeline.store.folder import Folder

    check_output(out, () if format else [f".{f}" for f in _FORMATS[1:]], *Folder(folder).stored)
    chosen = (format or (out.suffix[1:] if out else "table")).lower()
    if chosen not in _FORMATS:
        raise InputError(f"There is no format {format!r}.{suggest(chosen, _FORMATS)}")
    if chosen == "parquet" and not out:
        raise InputError("Parquet goes to a file. Name it with --out.")
    with answer(folder, sql) as relation:
        if out is None:
            TEXT_FORMATS[chosen](relation, sys.stdout)
            return
        with replacing(out) as unfinished:
            if chosen == "parquet":
                write_parquet(relation, unfinished)
            else:
                with unfinished.open("w", encoding="utf-8", newline="") as file:
                    TEXT_FORMATS[chosen](relation, file)
    print(f"Wrote {out}.", file=sys.stderr)
