"""The problem's own benchmarks, CSPLib's problem 48: Essence, MiniZinc and the bare form.

All three count nodes from 1, name the source, and write 0 for no link.
"""

import re
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.cells import MISSING, is_hollow
from mebp.files.formats.splitting import counts_in, numbers_in, word_lines
from mebp.files.limits import check_cells, check_nodes
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import Matrix, numbered_ids, shorten

_NAMES = {
    **dict.fromkeys(["numbernodes", "numnodes", "nnodes", "nbnodes", "n"], "numberNodes"),
    **dict.fromkeys(["initialnode", "sourcenode", "source"], "initialNode"),
    "linkcosts": "linkCosts",
    "maxpower": "maxPower",
}
_PAIR = re.compile(r"(?:tuple)?\((\d{1,9}),(\d{1,9})\)-->([^,()]++)(?:,|\Z)")
_ARRAY_2D = re.compile(r"array2d\([^,]*+,[^,]*+,\[([^][]*+)\]\)")
_INDICES = re.compile(r";int\(1\.\.\w*+\)")


def read_essence(text: str, options: ReadOptions) -> Matrix:
    text = re.sub(r"(?:\$|```|(?<!\S)#).*", "", text)
    starts = [*re.finditer(r"(?i)\bletting\s++(\w++)\s*+(?:be\b|=)", text), None]
    values = [(a[1], text[a.end() : b and b.start()]) for a, b in pairwise(starts) if a]
    return _from_values(values).noting("Essence")


def read_dzn(text: str, options: ReadOptions) -> Matrix:
    text = re.sub(r"(?:%|```|(?<!\S)#).*|/\*(?s:.*?)(?:\*/|\Z)", "", text)
    items = (item.partition("=") for item in text.split(";"))
    values = [(name.split()[-1], value) for name, _, value in items if name.strip()]
    return _from_values(values).noting("MiniZinc")


def read_lns(text: str, options: ReadOptions) -> Matrix | None:
    """The number of nodes and the source, and then the matrix."""
    head = [words for _, words in islice(word_lines(text), 6)]
    sizes = counts_in(head[0]) if head else None
    if not options.format and not (sizes and _starts_matrix(head[1:], sizes[0])):
        return None
    if not sizes:
        raise InputError("the first line must give the number of nodes and the source")
    nodes, source = sizes
    rows = [
        (f"line {number}", ["inf" if word in MISSING else word for word in words])
        for number, words in islice(word_lines(text), 1, None)
    ]
    found = _instance(_square(rows, nodes), str(source)).noting("source from the first line")
    doubt = Ambiguity(
        f"the first line was read as {nodes} nodes and the source {source}, and 0 as no link; "
        "delete the line if it is the matrix's shape",
        format=["lns"],
    )
    return replace(found, warnings=(doubt,)) if source == nodes and not options.format else found


def _starts_matrix(rows: list[list[str]], nodes: int) -> bool:
    """Up to four columns may be positions or links too, so they need the whole shape."""
    if nodes < 3 or not rows or len(rows[0]) != nodes:
        return False
    is_square = len(rows) == nodes and all(len(row) == nodes for row in rows)
    if nodes > 4:
        return is_hollow([row[i] for i, row in enumerate(rows) if i < len(row)][:2])
    return is_square and is_hollow([row[i] for i, row in enumerate(rows)])


def _from_values(pairs: list[tuple[str, str]]) -> Matrix:
    values: dict[str, str] = {}
    for written, value in pairs:
        if name := _NAMES.get(written.lower().replace("_", "")):
            if name in values:
                raise InputError(f"{name} is given twice")
            values[name] = re.sub(r"\s*+([][(),;|]|-->)\s*+|\s++", _tight, value).strip()
    for name in ("linkCosts", "initialNode"):
        if name not in values:
            raise InputError(
                f"the file is a constraint model or its data, but gives no value for {name}, "
                "as an instance of minimum energy broadcast does"
            )
    if not re.fullmatch("[0-9]{1,9}", nodes := values.get("numberNodes", "0")):
        raise InputError(f"the number of nodes is {shorten(nodes)!r}, and must be a whole number")
    found = _instance(_costs(values["linkCosts"], int(nodes)), values["initialNode"])
    most = numbers_in([values.get("maxPower", "inf")], "maxPower")[0]
    if above := int((found.values > most).sum()):
        return replace(found, warnings=(f"{above:,} costs above maxPower were kept as links",))
    return found


def _tight(match: re.Match[str]) -> str:
    """No space around punctuation, but one between numbers, which must not run together."""
    return match[1] or " "


def _costs(value: str, nodes: int) -> Floats:
    """The matrix, however it is written. `nodes` is 0 if the file does not say."""
    if value.startswith("function(") and value.endswith(")"):
        return _from_function(value.removeprefix("function(")[:-1], nodes)
    if flat := _ARRAY_2D.fullmatch(value):
        cells = flat[1].rstrip(",").split(",")
        width = nodes or round(len(cells) ** 0.5)
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    elif value.startswith("[|") and value.endswith("|]"):
        rows = [row.rstrip(",").split(",") for row in value[2:-2].split("|")]
    elif (value := _INDICES.sub("", value).replace(",]", "]"))[:2] + value[-2:] == "[[]]":
        rows = [row.split(",") for row in value[2:-2].split("],[")]
    else:
        raise InputError("linkCosts is cut short, or is no matrix or function written out in full")
    named = [(f"row {number} of linkCosts", row) for number, row in enumerate(rows, start=1)]
    return _square(named, nodes or len(rows))


def _from_function(body: str, nodes: int) -> Floats:
    costs: dict[tuple[int, int], str] = {}
    end = 0
    while end < len(body):
        if not (pair := _PAIR.match(body, end)):
            raise InputError(f"linkCosts has {body[end : end + 20]!r} in place of (1,2) --> 5")
        if costs.setdefault((int(pair[1]), int(pair[2])), pair[3]) != pair[3]:
            raise InputError(f"linkCosts gives ({pair[1]},{pair[2]}) two costs")
        end = pair.end()
    ends = np.array([*costs], dtype=np.int64).reshape(-1, 2)
    nodes = nodes or int(ends.max(initial=0))
    check_nodes(nodes, matrix=True)
    if len(costs) < nodes - 1 or not ((ends >= 1) & (ends <= nodes)).all():
        raise InputError(f"linkCosts must link the nodes 1 to {nodes:,}, and no others")
    matrix = np.zeros((nodes, nodes))
    matrix[ends[:, 0] - 1, ends[:, 1] - 1] = numbers_in([*costs.values()], "linkCosts")
    return matrix


def _square(rows: list[tuple[str, list[str]]], nodes: int) -> Floats:
    check_cells(nodes**2)
    if len(rows) != nodes:
        raise InputError(f"there are {nodes:,} nodes, but {len(rows):,} rows of costs")
    for place, row in rows:
        if len(row) != nodes:
            raise InputError(f"{place} has {len(row):,} costs, but there are {nodes:,} nodes")
    return np.array([numbers_in(row, place) for place, row in rows])


def _instance(costs: Floats, source: str) -> Matrix:
    ids = numbered_ids(len(costs), 1)
    if source not in ids:
        raise InputError(f"the source is {shorten(source)!r}, but the nodes are 1 to {len(ids):,}")
    return Matrix(costs, ids, implied={"zero": "no-link"}, source=source)
