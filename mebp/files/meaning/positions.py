"""A table with one node a row: plane coordinates, or latitude and longitude."""

from dataclasses import replace

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.cells import counts, mostly_words, rows_before_links
from mebp.files.headings import METRES, id_rank
from mebp.files.limits import check_nodes
from mebp.files.meaning.candidates import column_choices
from mebp.files.meaning.columns import Columns
from mebp.files.meaning.degrees import doubts_about_plane, fits_globe, shown_as_degrees
from mebp.files.meaning.doubts import SUMMARIES
from mebp.files.meaning.earth import earth_centred
from mebp.files.meaning.unplaced import at_null_island, one_row_each, placed_rows, unplaced_note
from mebp.files.network import Network
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import RawTable
from mebp.text.wording import count

_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")
_Points = tuple[Floats, list[str]]  # with notes on how they were read


def read_positions(table: RawTable, options: ReadOptions) -> Network:
    check_nodes(table.rows, matrix=False)
    guessed = table.header is None and not options.columns
    columns = Columns(table, replace(options, columns=_bare_roles(table)) if guessed else options)
    roles, axes = _horizontal_axes(columns)
    if (z := columns.find("z", "height")) is not None:
        axes.append(z)
    id_column = _id_column(columns, axes)
    placed = placed_rows(columns, axes)
    is_open = roles == _PLANE and "x" not in options.named_columns
    shown = shown_as_degrees(replace(columns, table=table.only(placed)), axes) if is_open else None
    geographic, warnings = roles == _GLOBE or shown is not None, shown or []
    if shown is not None:
        axes[:2] = axes[1::-1]  # latitude first
    if geographic and (lost := at_null_island(table, axes)):
        if options.unplaced == "skip":
            placed = sorted(set(placed).difference(lost))
        else:
            problem = (
                f"{count(len(lost), 'node')} at latitude 0 and longitude 0 (first at "
                f"{table.place(lost[0])}) may have no position"
            )
            warnings.append(Ambiguity(problem, unplaced=["skip"]))
    skipped = unplaced_note(table, placed, id_column)
    rows = placed if id_column is None else one_row_each(columns, placed, id_column, axes)
    if (extra := len(placed) - len(rows)) and not options.repeated:
        problem = f"left out {count(extra, 'row')} with the id and position of an earlier one"
        warnings.append(Ambiguity(problem))

    columns = replace(columns, table=table.only(rows))
    points, notes = (_on_globe if geographic else _on_plane)(columns, axes)
    ids = tuple(map(str, rows)) if id_column is None else _ids(columns.table, id_column)
    if not geographic and not table.roles:
        warnings += doubts_about_plane(columns, axes, points[:, :2], asked=not is_open)
    notes.append("ids count from 0" if id_column is None else f"ids from {table.label(id_column)}")
    notes += [f"the {options.repeated or 'first'} row of each node"] * bool(extra)
    description = "; ".join(notes + columns.unused_note([*axes, id_column]) + skipped)
    first = columns.first_row(("id", *(_GLOBE if geographic else _PLANE), "z"), [id_column, *axes])
    return Network(
        ids, points, None, geographic, description, warnings=(*warnings,), first_row=first
    )


def _bare_roles(table: RawTable) -> str:
    """The roles of columns without a header, where only one reading is plausible."""
    first = table.column(0)
    if table.width == 2:
        return "x,y"
    if table.width in (3, 4) and (counts(first) or mostly_words(first)):
        return "id,x,y" if table.width == 3 else "id,x,y,z"
    if table.width == 1:
        raise InputError("each row has one cell, so this is no table of positions or of costs")
    if rows_before_links(first, table.column(1)):
        raise Ambiguity("links seem to follow a list of nodes", format=["inet"])
    raise Ambiguity(
        f"{count(table.rows, 'row')} of {table.width:,} columns have no header to give their roles",
        columns=column_choices(Columns(table, ReadOptions())),
    )


def _horizontal_axes(columns: Columns) -> tuple[tuple[str, str], list[int]]:
    named = [pair for pair in (_PLANE, _GLOBE) if any(role in columns.named for role in pair)]
    table, found = columns.table, {}
    for pair in named or (_PLANE, _GLOBE):
        axes = [column for role in pair if (column := columns.find(role)) is not None]
        if len(axes) == 2:
            found[pair] = axes
    if len(found) == 2:
        x, y, lat, lon = (table.column(axis) for axes in found.values() for axis in axes)
        # Exports often give the same degrees twice.
        if (x, y) not in ((lon, lat), (lat, lon)):
            choices = [columns.axes_option(pair, found[pair]) for pair in (_GLOBE, _PLANE)]
            raise Ambiguity("there are both plane and geographic coordinates", columns=choices)
    if not found:
        raise Ambiguity(
            f"found no x and y, latitude and longitude, or from, to and cost among "
            f"{columns.labels(range(table.width))}, and a cost matrix must be square",
            columns=column_choices(Columns(table, ReadOptions())),
        )
    return found.popitem()


def _id_column(columns: Columns, axes: list[int]) -> int | None:
    if columns.is_settled("id"):
        return columns.named.get("id")
    ranked = [
        (rank, column)
        for column, name in enumerate(columns.table.header or ())
        if column not in axes and (rank := id_rank(name)) is not None
    ]
    if ranked:
        return min(ranked)[1]
    first = columns.table.column(0)
    is_index = (columns.table.header or ())[:1] == ("",)  # as pandas and R write it
    are_names = (is_index or mostly_words(first)) and len(set(first) - {""}) == len(first)
    return 0 if 0 not in axes and (are_names or counts(first)) else None


def _ids(table: RawTable, column: int) -> tuple[str, ...]:
    names = table.names(column)
    if names[-1].lower().rstrip(":") in SUMMARIES:
        raise table.error(table.rows - 1, column, "which looks like a summary row; delete it")
    return tuple(names)


def _on_plane(columns: Columns, axes: list[int]) -> _Points:
    try:
        points = columns.table.numbers(axes, columns.options)
    except InputError as error:
        columns.table.numbers(axes[:2], columns.options)  # raises if z is not the only trouble
        if isinstance(error, Ambiguity):
            raise
        raise Ambiguity(error, columns=[columns.option({"z": None})]) from None
    units = [columns.headings[axis].unit for axis in axes]
    unit = units[0] if units[0] in METRES else None
    for index, other in enumerate(units):
        if unit and other in METRES and other != unit:
            points[:, index] *= METRES[other] / METRES[unit]
    notes = [f"from {columns.labels(axes)}, in {unit or 'the units of the file'}"]
    if len(axes) == 3 and not points[:, 2].any():
        points = points[:, :2].copy()
        notes.append("z is 0 throughout")
    return points, [f"{points.shape[1]}D positions {notes[0]}", *notes[1:]]


def _on_globe(columns: Columns, axes: list[int]) -> _Points:
    table = columns.table
    gaps = [] if "z" in columns.named else axes[2:]
    values = table.numbers(axes, columns.options, gaps=gaps)
    degrees = values[:, :2]
    for index, limit in enumerate((90, 360)):
        if columns.headings[axes[index]].unit == "rad":
            degrees[:, index] = np.degrees(degrees[:, index])
        if (beyond := np.flatnonzero(np.abs(degrees[:, index]) > limit)).size:
            error = table.error(beyond[0], axes[index], f"which is beyond {limit} degrees")
            swapped = [columns.axes_option(("lon", "lat"), axes)] * fits_globe(degrees)
            raise Ambiguity(
                error, columns=[*swapped, columns.axes_option(_PLANE, sorted(axes[:2]))]
            )

    height, note = _heights(columns, axes[2], values[:, 2]) if axes[2:] else (0.0, "no altitude")
    summary = f"latitude and longitude from {columns.labels(axes[:2])}, as 3D Earth-centred metres"
    return earth_centred(degrees[:, 0], degrees[:, 1], height), [summary, note]


def _heights(columns: Columns, column: int, heights: Floats) -> tuple[Floats | float, str]:
    """Altitudes in metres. A guessed column with gaps is left out whole: 0 would be a cliff."""
    table, unit = columns.table, columns.headings[column].unit or "m"
    if (gaps := np.flatnonzero(~np.isfinite(heights))).size:
        return 0.0, (
            f"{table.label(column)} left out, as {gaps.size:,} nodes have none "
            f"(first at {table.place(gaps[0])})"
        )
    return heights * METRES.get(unit, 1.0), f"altitude from {table.label(column)}, in {unit}"
