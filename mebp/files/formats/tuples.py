"""Positions in brackets, as Python prints them: ``(3, 4)``, ``gate: (3, 4)`` or a list of such."""

import re

from mebp.files.formats.delimited import table_of_rows
from mebp.files.formats.splitting import Row, split_lines
from mebp.files.limits import check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable

_OPENING = re.compile(r"\s*+(?:\w++\s*+=\s*+(?=[\[{]))?[\[{]?")
_ID = r"(?:[^\W\d][\w.-]*+ (?=\w))?\w[\w.-]*+"  # gate, 7 or Node 7
_TUPLE = re.compile(
    rf"""\s*+(?:(?P<quote>['"]?)(?P<id>{_ID})(?P=quote)[\s:=,;]*+)?"""
    r"\((?P<cells>[^()]*+)\)[\s,;]*+"
)
_CLOSING = re.compile(r"[\s\]},;]*+(?:#.*)?")
_COMMENT = re.compile(r"\s*+(?:#|%|//|```)")


def read_tuples(text: str, options: ReadOptions) -> RawTable | None:
    check_nodes(max(text.count("),"), text.count(")\n")), matrix=False)
    rows: list[Row] = []
    fitting = others = 0
    for number, line in enumerate(text.split("\n"), start=1):
        if _COMMENT.match(line):
            continue
        if (tuples := _tuples(line)) is None:  # a title or a header, or a fault to be reported
            others += 1
            if others > fitting + 40 and not options.format:
                return None
            tuples = [next(split_lines([line], "comma" if "," in line else "space"))[1]]
        else:
            fitting += len(tuples)
        rows += ((number, cells) for cells in tuples if any(cells))
    if fitting <= others and not options.format:
        return None
    return table_of_rows(iter(rows), {}, "comma", options)


def _tuples(line: str) -> list[list[str]] | None:
    """The cells of each tuple, after its id if it has one; `None` if the line holds more."""
    found = []
    end = _OPENING.match(line).end()  # type: ignore[union-attr]
    while match := _TUPLE.match(line, end):
        cells = match["cells"].split(";" if ";" in match["cells"] else ",")
        if len(cells) < 2:
            return None
        found.append([cell.strip(" \t'\"") for cell in [*filter(None, [match["id"]]), *cells]])
        end = match.end()
    return found if _CLOSING.fullmatch(line, end) else None
