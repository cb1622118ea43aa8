"""The values that a user's figure or table asks for, in SQL over the runs and their gaps."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

import duckdb

from mebp.errors import InputError, suggest
from mebp.tables.columns import KEY, TABLES
from mebp.tables.views import explained, gaps, literal
from mebp.text.wording import listing
from reports.analysis.cells import Cell, cells, with_bold
from reports.analysis.configuration import Configuration, varying_axes
from reports.analysis.samples import Sample, samples
from reports.analysis.sources import Source
from reports.labels import named, parameters_of
from reports.settings import AXIS_NAMES, FigureSettings, TableSettings
from reports.settings.sql import columns_in

COLUMN_NAMES = [*(column.name for column in TABLES["results"]), "best_known", "gap"]
_KEY = ", ".join(f'"{name}"' for name in KEY)


def figure_cells(source: Source, figure: FigureSettings) -> list[Cell]:
    source, x = _narrowed(source, figure.algorithms), figure.x
    values, axes = {"y": figure.y}, [*figure.panels, *([x] if x in AXIS_NAMES else [])]
    parameters = {key for name in source.algorithms for key in parameters_of(name)}
    if x and x not in (*AXIS_NAMES, *parameters):
        if figure.kind != "scatter":
            advice = suggest(x, [*AXIS_NAMES, *sorted(parameters)])
            raise InputError(f"x is an axis or an algorithm's parameter, and not {x!r}.{advice}")
        values["x"] = x
    keep_values = figure.kind not in ("line", "bar")
    found = [
        cell
        for sample in _samples(source, values, figure.where, axes)
        for cell in cells(sample, *values, keep_values=keep_values)
    ]
    _refuse_averaging(found, axes, "panels")
    return found


def table_cells(source: Source, table: TableSettings) -> list[Cell]:
    source, axes = _narrowed(source, table.algorithms), [*table.rows, *table.columns]
    sign, measure = 1 if table.best == "least" else -1, table.value.strip().lower()
    found = [
        cell
        for sample in _samples(source, {"y": table.value}, table.where, axes)
        for cell in with_bold(sample, "y", measure, sign)
    ]
    if table.rows:
        _refuse_averaging(found, axes, "rows")
    return found


def _narrowed(source: Source, wanted: list[str]) -> Source:
    return source._replace(algorithms=named(wanted, source.described)) if wanted else source


def _samples(
    source: Source, values: Mapping[str, str], where: str | None, axes: Collection[str]
) -> Iterator[Sample]:
    used = {name for sql in (*values.values(), where) if sql for name in columns_in(sql)}
    own = sorted(name for name in used if name.lower() not in COLUMN_NAMES)
    recorded = source.column("SELECT DISTINCT name FROM _metrics ORDER BY 1") if own else []
    for name in (name for name in own if name not in recorded):
        nearest = suggest(name, COLUMN_NAMES)
        advice = nearest if nearest.endswith("?") else suggest(name, [*recorded, *COLUMN_NAMES])
        raise InputError(f"there is no column or recorded number {name!r}.{advice}")
    runs = f"({gaps('_runs', '_results')})"
    for name in own:
        column = '"{}"'.format(name.replace('"', '""'))
        numbers = f"SELECT {_KEY}, value AS {column} FROM _metrics WHERE name = {literal(name)}"
        runs = f"(FROM {runs} LEFT JOIN ({numbers}) USING ({_KEY}))"
    runs = f"(FROM {runs} AS gaps WHERE ({where or 'true'}))"
    finite = "CASE WHEN isfinite(({0})::DOUBLE) THEN ({0})::DOUBLE END".format
    try:
        yield from samples(
            source, {k: finite(v) for k, v in values.items()}, runs, "network" in axes
        )
    except duckdb.Error as error:
        if isinstance(error, duckdb.InterruptException | duckdb.OutOfMemoryException):
            raise
        raise InputError(f"its SQL fails. {explained(error)}") from None


def _refuse_averaging(found: Iterable[Cell], axes: list[str], key: str) -> None:
    """A mean over two configurations would describe neither."""
    places = defaultdict(set)
    for cell in found:
        configuration = Configuration(*(cell.at[axis] for axis in Configuration._fields))
        places[tuple(cell.at[axis] for axis in axes)].add(configuration)
    for together in (each for each in places.values() if len(each) > 1):
        varying = varying_axes(together) or ["layout"]
        value = next(
            filter(None, (getattr(each, varying[0]) for each in sorted(together, key=str)))
        )
        raise InputError(
            f"it would average over {listing(varying)}, of which there are several values. Add "
            f"{'it' if len(varying) == 1 else 'them'} to {key}, or choose one, as in "
            f'where = "{varying[0]} = {literal(value)}".'
        )
