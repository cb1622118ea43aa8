"""A table with one node a row: plane coordinates, or latitude and longitude."""

from dataclasses import replace

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.cells import counts, mostly_words
from mebp.files.headings import METRES, id_rank
from mebp.files.limits import check_nodes
from mebp.files.meaning.columns import Columns
from mebp.files.meaning.earth import earth_centred, looks_like_degrees
from mebp.files.network import Network
from mebp.files.options import ReadOptions
from mebp.files.table import Table, numbered_ids, unique_ids

_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")
_SUMMARY_ROWS = ("total", "totals", "sum", "mean", "average")
_Points = tuple[Floats, list[str]]  # with notes on how they were read


def read_positions(table: Table, options: ReadOptions) -> Network:
    check_nodes(table.rows, matrix=False)
    guessed = table.header is None and not options.columns
    columns = Columns(table, replace(options, columns=_bare_roles(table)) if guessed else options)
    roles, axes = _horizontal_axes(columns)
    if (z := columns.find("z", "height")) is not None:
        axes.append(z)
    id_column = _id_column(columns, axes)
    ids = _ids(table, id_column)

    points, notes = (_on_globe if roles == _GLOBE else _on_plane)(columns, axes)
    if roles == _PLANE and "x" not in options.named_columns:
        _refuse_degrees(columns, axes, points)
    notes.append("ids count from 0" if id_column is None else f"ids from {table.label(id_column)}")
    notes += columns.unused_note([*axes, id_column])
    return Network(ids, points, geographic=roles == _GLOBE, description="; ".join(notes))


def _bare_roles(table: Table) -> str:
    """The roles of columns without a header, where only one reading is plausible."""
    first = table.column(0)
    if table.width == 2:
        return "x,y"
    if table.width in (3, 4) and (counts(first) or mostly_words(first)):
        return "id,x,y" if table.width == 3 else "id,x,y,z"
    if table.width == 3:
        raise InputError(
            "three columns of numbers without a header are ambiguous; "
            "give --columns x,y,z or --columns id,x,y or --columns from,to,cost"
        )
    raise InputError(
        f"{table.rows:,} rows of {table.width:,} columns are no square matrix, and have no header "
        "to say which columns are coordinates; give their roles, as in --columns id,x,y,_"
    )


def _horizontal_axes(columns: Columns) -> tuple[tuple[str, str], list[int]]:
    named = [pair for pair in (_PLANE, _GLOBE) if any(role in columns.named for role in pair)]
    found = {}
    for pair in named or (_PLANE, _GLOBE):
        axes = [column for role in pair if (column := columns.find(role)) is not None]
        if len(axes) == 2:
            found[pair] = axes
    if len(found) == 2:
        raise InputError(
            "there are both plane and geographic coordinates; choose with "
            + " or ".join(_columns_flag(pair, axes) for pair, axes in found.items())
        )
    if not found:
        raise InputError(
            f"found no x and y, or latitude and longitude, among "
            f"{columns.labels(range(columns.table.width))}; name them, as in --columns x=NAME,"
            "y=NAME (or lat and lon; or from, to and cost for links). A cost matrix must be square"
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


def _ids(table: Table, column: int | None) -> tuple[str, ...]:
    if column is None:
        return numbered_ids(table.rows)
    names = table.names(column)
    if names[-1].lower().rstrip(":") in _SUMMARY_ROWS:
        raise table.error(table.rows - 1, column, "which looks like a summary row; delete it")
    hint = "; choose another column with --columns id=NAME, or id=none" if table.delimiter else ""
    return unique_ids(names, table.place, hint)


def _on_plane(columns: Columns, axes: list[int]) -> _Points:
    try:
        points = columns.table.numbers(axes, columns.options)
    except InputError as error:
        columns.table.numbers(axes[:2], columns.options)  # raises if z is not the only trouble
        raise InputError(f"{error}; --columns z=none leaves that column out") from None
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
            raise table.error(beyond[0], axes[index], f"which is beyond {limit} degrees")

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


def _refuse_degrees(columns: Columns, axes: list[int], points: Floats) -> None:
    unit = columns.headings[axes[0]].unit
    if unit in ("deg", "rad") or (unit is None and looks_like_degrees(points[:, :2])):
        raise InputError(
            f"{columns.labels(axes[:2])} look like degrees, which are no plane; give "
            f"{_columns_flag(('lon', 'lat'), axes)} or {_columns_flag(_GLOBE, axes)}, "
            f"or {_columns_flag(_PLANE, axes)} if they are lengths"
        )


def _columns_flag(pair: tuple[str, str], axes: list[int]) -> str:
    roles = zip((*pair, "z"), axes, strict=False)
    return "--columns " + ",".join(f"{role}={axis + 1}" for role, axis in roles)
