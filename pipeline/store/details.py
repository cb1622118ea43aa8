"""Which rows must have a stored tree or trace, so that the loss of those is noticed."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from mebp.algorithms.names import Call, calls_of
from mebp.errors import InputError
from mebp.tables.columns import KEY
from pipeline.store.folder import Folder
from pipeline.store.inputs import read_code
from pipeline.store.reading import read_table


def keys_of(rows: pa.Table, columns: tuple[str, ...] = KEY) -> pa.Array:
    """One text for each row, by which it can be looked up in another table."""
    texts = (rows[name].cast(pa.string()) for name in columns)
    return pc.binary_join_element_wise(*texts, " ").combine_chunks()


def lost_details(folder: Folder, path: Path, rows: pa.Table) -> pa.Array:
    """For each of the `rows` of the result file at `path`, whether its tree or trace is gone."""
    is_lost = pa.repeat(False, len(rows))
    pairs = rows.group_by(["algorithm", "algorithm_version"]).aggregate([]).to_pylist()
    for table in ("trees", "traces"):
        names = [p["algorithm"] for p in pairs if table in _tables(folder.path, *p.values())]
        needs = pc.is_in(rows["algorithm"], pa.array(names, pa.string()))
        if table == "trees":
            needs = pc.and_not(needs, rows["proven"].fill_null(False))  # it can be computed again
        needs = pc.and_(needs, rows["peak_bytes"].is_valid())  # format 1 had neither
        if pc.any(needs).as_py():
            stored = keys_of(read_table(folder.path / table / path.name, table))
            needs = pc.and_not(needs, pc.is_in(keys_of(rows), stored))
            is_lost = pc.or_(is_lost, needs.combine_chunks())
    return is_lost


@cache
def _tables(path: Path, name: str, version: str | None) -> set[str]:
    """A user's step has its code's digest for a version."""
    steps = zip(calls_of(name), (version or "").split(".")[1:], strict=False)
    return {table for step in steps for table in _tables_of_step(Folder(path), *step)}


def _tables_of_step(folder: Folder, step: Call, digest: str) -> Iterator[str]:
    is_anytime = bool(step.built_in and step.built_in.is_anytime)
    if not step.built_in:
        with suppress(InputError, SyntaxError):
            code = read_code(folder, digest)
            is_anytime = code.is_generator(step.function) if code.modules else False
        if step.place == step.name:  # a program, or a function from a notebook
            yield "trees"
    elif step.built_in.is_exact:
        yield "trees"
    if is_anytime:
        yield from ("traces", "trees") if step.budget(1) else ("traces",)
