"""The starting positions in an ns-2 scenario. The Tcl is read as text, and never run."""

import re

from mebp.errors import InputError
from mebp.files.limits import check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable, shorten

# $node_(7) set X_ 143.4, as a command of its own: inside `$ns_ at 5.0 "..."` it is a later move.
_POSITION = re.compile(r"\s*+\$(\S++)\s++set\s++([XYZ])_\s++(.*)", re.IGNORECASE)


def read_ns2(text: str, options: ReadOptions) -> RawTable:
    check_nodes(text.count(" set X_ "), matrix=False)
    nodes: dict[str, dict[str, str]] = {}
    places = []
    for number, line in enumerate(text.split("\n"), start=1):
        for command in line.partition("#")[0].partition('"')[0].split(";"):
            if not (match := _POSITION.match(command)):
                continue
            name, axis, value = match[1], match[2].upper(), match[3].strip()
            if "$" in name + value or "[" in value:
                raise InputError(
                    f"line {number}: the position is computed, and mebp runs no Tcl; "
                    "write the numbers out, as setdest does"
                )
            if name not in nodes:
                nodes[name] = {}
                places.append(number)
            if nodes[name].setdefault(axis, value) != value:
                raise InputError(f"line {number}: {axis}_ of {shorten(name)} is set a second time")
    if not nodes:
        raise InputError("there is no line like `$node_(0) set X_ 150.0`")

    # The ids are the indices if all nodes are in one Tcl array, and else the variables' names.
    array = next(iter(nodes)).partition("(")[0] + "("
    in_array = all(name.startswith(array) for name in nodes)
    ids = [name.removeprefix(array).removesuffix(")") if in_array else name for name in nodes]
    placed = zip(ids, nodes.values(), strict=True)
    rows = ((id_, at.get("X", ""), at.get("Y", ""), at.get("Z", "0")) for id_, at in placed)
    cells = [cell for row in rows for cell in row]
    header, notes = ("node", "X_", "Y_", "Z_"), ("ns-2 starting positions",)
    return RawTable(cells, 4, places, "the node from line", header, notes=notes, roles="id,x,y,z")
