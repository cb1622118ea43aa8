"""The node coordinates or the explicit weights of a TSPLIB file."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mebp.errors import InputError
from mebp.files.formats.splitting import Row, numbers_in, word_table
from mebp.files.limits import check_cells, check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, RawTable, numbered_ids, shorten

_KEYWORD = re.compile(
    r"(?im)^[ \t]*+(DIMENSION|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT)[ \t]*+:?[ \t]*+(\S+)"
)
_HEAD = 2**24  # characters in which the keywords are looked for
_END = re.compile(r"(?i)EOF|\w+_SECTION:?|```")
_AXES = {
    **dict.fromkeys(["EUC_2D", "CEIL_2D", "ATT"], ("x", "y")),
    "EUC_3D": ("x", "y", "z"),
    **dict.fromkeys(["GEO", "GEOM"], ("lat", "lon")),
}
# Going down the columns of one triangle gives the same numbers as along the rows of the other.
_TRIANGLES = {
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], (np.triu, 1)),
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], (np.tril, -1)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], (np.triu, 0)),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], (np.tril, 0)),
}


def read_tsplib(text: str, options: ReadOptions) -> RawTable | Matrix:
    keywords = {key.upper(): value.upper() for key, value in _KEYWORD.findall(text[:_HEAD])}
    kind = keywords.get("EDGE_WEIGHT_TYPE", "missing")
    if kind == "EXPLICIT":
        return _weights(text, keywords)
    if kind not in _AXES:
        raise InputError(
            f"EDGE_WEIGHT_TYPE is {shorten(kind)}, but it must be EXPLICIT or one that gives "
            f"positions with straight-line distances: {', '.join(_AXES)}"
        )
    if re.fullmatch("[0-9]{1,18}", size := keywords.get("DIMENSION", "")):
        check_nodes(int(size), matrix=False)
    table = word_table(_section(text, "NODE_COORD_SECTION"), ("node", *_AXES[kind]))
    if size and size.lstrip("0") != str(table.rows).lstrip("0"):
        raise InputError(f"DIMENSION is {shorten(size)}, but {table.rows} nodes are listed")
    table = replace(
        table, delimiter=None, notes=(f"TSPLIB {kind}",), roles=",".join(["id", *_AXES[kind]])
    )
    return _in_degrees(table) if kind == "GEO" else table


def _section(text: str, name: str) -> Iterator[Row]:
    if not (section := re.search(rf"(?im)^[ \t]*+{name}[ \t:]*+(?:(?![\d-]).*)?", text)):
        raise InputError(f"there is no {name}")
    first = text.count("\n", 0, section.end()) + 1
    for number, line in enumerate(text[section.end() :].split("\n"), start=first):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if _END.fullmatch(words[0]):
            return
        yield number, words


def _weights(text: str, keywords: dict[str, str]) -> Matrix:
    layout, size = (keywords.get(key, "missing") for key in ("EDGE_WEIGHT_FORMAT", "DIMENSION"))
    if layout not in (layouts := ["FULL_MATRIX", *_TRIANGLES]):
        raise InputError(f"EDGE_WEIGHT_FORMAT is {shorten(layout)}, not {', '.join(layouts)}")
    if not re.fullmatch("0{0,9}[1-9][0-9]{0,8}", size):
        raise InputError(f"DIMENSION is {shorten(size)}, but it must be the number of nodes")
    check_cells((nodes := int(size)) ** 2)
    lines = (numbers_in(words, f"line {n}") for n, words in _section(text, "EDGE_WEIGHT_SECTION"))
    weights = np.concatenate([np.empty(0), *lines])
    given = np.ones((nodes, nodes), dtype=bool)
    if layout in _TRIANGLES:
        triangle, diagonal = _TRIANGLES[layout]
        given = triangle(given, diagonal)
    if len(weights) != given.sum():
        raise InputError(
            f"{layout} of {nodes:,} nodes has {given.sum():,} weights, "
            f"but {len(weights):,} are listed"
        )
    lengths = np.zeros((nodes, nodes))
    lengths[given] = weights
    lengths = np.where(given, lengths, lengths.T)
    found = Matrix(lengths, numbered_ids(nodes, 1), implied={"zero": "free"}, lengths=True)
    return found.noting(f"TSPLIB {layout}")


def _in_degrees(table: RawTable) -> RawTable:
    """GEO writes 47 degrees 22 minutes as 47.22."""
    minutes, degrees = np.modf(table.numbers([1, 2], ReadOptions()))
    cells = table.cells.copy()
    for column, values in enumerate((degrees + minutes * 100 / 60).T.tolist(), start=1):
        cells[column :: table.width] = map(repr, values)
    return replace(table, cells=cells)
