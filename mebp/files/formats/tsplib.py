"""The node coordinates of a TSPLIB file."""

import re
from dataclasses import replace

import numpy as np

from mebp.errors import InputError
from mebp.files.options import ReadOptions
from mebp.files.table import Table, shorten

_KEYWORD = re.compile(r"(?im)^[ \t]*+(DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*+:?[ \t]*+(\S+)")
_SECTION = re.compile(r"(?im)^[ \t]*+NODE_COORD_SECTION.*")
_END = re.compile(r"(?i)EOF|\w+_SECTION:?|```")
_AXES = {
    **dict.fromkeys(["EUC_2D", "CEIL_2D", "ATT"], ("x", "y")),
    "EUC_3D": ("x", "y", "z"),
    **dict.fromkeys(["GEO", "GEOM"], ("lat", "lon")),
}


def read_tsplib(text: str, options: ReadOptions) -> Table:
    keywords = {key.upper(): value.upper() for key, value in _KEYWORD.findall(text)}
    kind = keywords.get("EDGE_WEIGHT_TYPE", "missing")
    if kind not in _AXES:
        raise InputError(
            f"EDGE_WEIGHT_TYPE is {shorten(kind)}, but it must be one that gives positions "
            f"with straight-line distances: {', '.join(_AXES)}"
        )
    table = _coordinates(text, ("node", *_AXES[kind]))
    if keywords.get("DIMENSION", str(table.rows)).lstrip("0") != str(table.rows).lstrip("0"):
        raise InputError(
            f"DIMENSION is {shorten(keywords['DIMENSION'])}, but {table.rows} nodes are listed"
        )
    table = replace(table, notes=(f"TSPLIB {kind}",), roles=",".join(["id", *_AXES[kind]]))
    return _in_degrees(table) if kind == "GEO" else table


def _coordinates(text: str, header: tuple[str, ...]) -> Table:
    section = _SECTION.search(text)
    if not section:
        raise InputError("there is no NODE_COORD_SECTION")
    cells: list[str] = []
    places = []
    first = text.count("\n", 0, section.end()) + 1
    for number, line in enumerate(text[section.end() :].split("\n"), start=first):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if _END.fullmatch(words[0]):
            break
        if len(words) != len(header):
            raise InputError(f"line {number} has {len(words)} values, not {' '.join(header)}")
        cells += words
        places.append(number)
    return Table(cells, len(header), places, header=header)


def _in_degrees(table: Table) -> Table:
    """GEO writes 47 degrees 22 minutes as 47.22."""
    minutes, degrees = np.modf(table.numbers([1, 2], ReadOptions()))
    cells = table.cells.copy()
    for column, values in enumerate((degrees + minutes * 100 / 60).T.tolist(), start=1):
        cells[column :: table.width] = map(repr, values)
    return replace(table, cells=cells)
