"""The values of --columns to offer for a table whose columns say too little."""

from mebp.files.cells import is_number, to_floats
from mebp.files.meaning.degrees import fits_globe
from mebp.files.table import Table

_SAMPLE = 1000  # rows


def bare_choices(table: Table) -> str:
    """For a table without a header: the roles of its first columns that their cells allow."""
    choices = ["x,y"] if table.width == 2 else ["x,y,z", "id,x,y"]
    if table.width > 2:
        choices += ["from,to,cost"] if not _has_fractions(table, 1) else []
        choices += ["id,lat,lon", "id,lon,lat"] if _may_be_degrees(table, [1, 2]) else []
    if _may_be_degrees(table, [0, 1]):
        choices += [pair + ",z" * (table.width > 2) for pair in ("lat,lon", "lon,lat")]
    return " or ".join(f"--columns {choice}" for choice in choices)


def named_choices(table: Table) -> str:
    """For any table: its last two columns of numbers as the axes, or nothing if it has none."""
    numeric = [i for i, cell in enumerate(table.row(table.rows - 1)) if is_number(cell)]
    measured = [column for column in numeric if _has_fractions(table, column)]
    if len(axes := measured[:2] if len(measured) > 1 else numeric[-2:]) < 2:
        return ""
    pairs = [("x", "y"), *[("lat", "lon")] * _may_be_degrees(table, axes)]
    return " or ".join(f"--columns {a}={axes[0] + 1},{b}={axes[1] + 1}" for a, b in pairs)


def _sample(table: Table, column: int) -> list[str]:
    cells = table.cells[column : _SAMPLE * table.width : table.width]
    return [cell.replace(",", ".") for cell in cells]


def _has_fractions(table: Table, column: int) -> bool:
    values = to_floats(_sample(table, column), ".").clip(-1e18, 1e18)
    return bool((values % 1 > 0).any())


def _may_be_degrees(table: Table, axes: list[int]) -> bool:
    values = to_floats([cell for axis in axes for cell in _sample(table, axis)], ".")
    values[values != values] = 0  # a gap says nothing
    return fits_globe(values.reshape(2, -1).T) and all(_has_fractions(table, a) for a in axes)
