"""The table `algorithms`, also for folders that are older than it is."""

import json
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pyarrow as pa

from mebp.algorithms.names import Algorithm, calls_of, describe, in_order
from mebp.errors import InputError
from mebp.tables.schema import ALGORITHMS
from pipeline.store.atomic import write_table
from pipeline.store.folder import Folder
from pipeline.store.inputs import read_code
from pipeline.store.reading import read_table


def store_algorithms(
    folder: Folder, algorithms: Iterable[Algorithm], *, are_guesses: bool = False
) -> None:
    """Add these, in place of any of their names. A guess, as from a source, replaces none."""
    stored = read_table(folder.algorithms, "algorithms").to_pylist()
    before = {row["algorithm"]: Algorithm(**row) for row in stored}
    new = {each.algorithm: each for each in algorithms if each.kind}
    if (after := new | before if are_guesses else before | new) != before:
        write_table(folder.algorithms, _table(after))


def algorithm_rows(
    folder: Folder,
    versions: Mapping[str, str | None],
    stored: Iterable[tuple[Any, ...]],
    experiments: Sequence[str],
) -> pa.Table:
    """A row for each name in `versions`. Those that are not `stored` are derived."""
    known = {row[0]: Algorithm(*row) for row in stored}
    return _table(
        {
            name: known.get(name) or describe(name, _is_search(folder, name, version, experiments))
            for name, version in versions.items()
        }
    )


def _table(algorithms: Mapping[str, Algorithm]) -> pa.Table:
    rows = [algorithms[name]._asdict() for name in in_order(algorithms)]
    return pa.Table.from_pylist(rows, ALGORITHMS)


def _is_search(
    folder: Folder, name: str, version: str | None, experiments: Sequence[str]
) -> bool | None:
    """A function's stored source tells, and a program's table in the last run that had one."""
    first = calls_of(name)[0]
    if first.built_in:
        return first.built_in.is_search
    with suppress(InputError, IndexError, SyntaxError):
        if (code := read_code(folder, (version or "").split(".")[1])).modules:
            return code.is_search(first.function, dict(first.parameters))
    for text in reversed(experiments):
        with suppress(ValueError, KeyError, AttributeError):
            text = text.replace("\N{NO-BREAK SPACE}", " ")
            experiment = json.loads(text) if text.startswith("{") else tomllib.loads(text)
            return bool(_folded(_folded(experiment)["programs"][first.name]).get("start"))
    return None


def _folded(table: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in table.items()}
