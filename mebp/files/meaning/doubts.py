"""Signs that a file which could be read does not say what its author meant."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from mebp.files.cells import is_word, rows_before_links
from mebp.files.network import Network
from mebp.files.options import Ambiguity
from mebp.files.table import RawTable, listed, shorten

SUMMARIES = ("total", "totals", "sum", "mean", "average")
_STATISTICS = {*SUMMARIES, "subtotal", "grand total", "avg", "median", "min", "max", "std", "count"}
_LINKS_FOLLOW = "links seem to follow the nodes from there on"
_RECORDS = {"link", "edge", "arc", "gain", "noise"}
_SPACING = re.compile(r"[\s\u200b-\u200d\u2060]+")
_PADDING = re.compile(r"(?<![^\0])0+(?=\d++(?:\.0*+)?(?![^\0]))|(?<=\d)\.0*+(?![^\0])")
_WHOLE = re.compile(r"^\d++$", re.MULTILINE)
_MEASURE = re.compile(r"^(?:-\d++(?:[.,]\d++)?|\d++[.,]0*+[1-9]\d*+)$", re.MULTILINE)


def alike_ids(network: Network) -> Iterator[str]:
    """Ids that differ only in letter case or spacing, or among links as 7, 07 and 7.0 do."""
    written = "\0".join(network.ids)
    plain = unicodedata.normalize("NFKC", written).casefold()
    plain = "".join(plain.split()) if plain.isascii() else _SPACING.sub("", plain)
    plain = plain if network.has_points else _PADDING.sub("", plain)
    if plain == written or len(set(keys := plain.split("\0"))) == network.nodes:
        return
    first: dict[str, str] = {}
    pairs = [
        f"{shorten(first[key])!r} and {shorten(id_)!r}"
        for key, id_ in zip(keys, network.ids, strict=True)
        if first.setdefault(key, id_) != id_
    ]
    more = f", as do {len(pairs) - 3:,} more" if len(pairs) > 3 else ""
    yield (
        f"the ids {', '.join(pairs[:3])} differ only in how they are typed{more}; "
        "they were read as different nodes"
    )


def odd_rows(table: RawTable, network: Network, holds: str) -> Iterator[Ambiguity]:
    """The first row that was read as data, although it is unlike the rest."""
    for row, reason in islice(_odd_rows(table, network, holds), 1):
        formats = ["inet"] if reason == _LINKS_FOLLOW and not table.header else []
        problem = f"{table.place(row)} was read like the other rows, but {reason}"
        yield Ambiguity(problem, format=formats)


def _odd_rows(table: RawTable, network: Network, holds: str) -> Iterator[tuple[int, str]]:
    if holds == "matrix":
        if network.ids[-1].lower().rstrip(":") in SUMMARIES:
            yield table.rows - 1, "it and its column look like a summary; if so, delete them"
        return
    first = table.column(0)
    kinds = list(dict.fromkeys(first)) if len(set(first[:100])) <= 5 else []
    if 1 < len(kinds) <= min(5, table.rows - 1) and kinds[0] not in network.ids:
        # Under a heading, words such as sensor and gateway are no cause for doubt.
        are_records = not table.header or not _RECORDS.isdisjoint(map(str.lower, kinds))
        if are_records and all(map(is_word, kinds)):
            yield first.index(kinds[1]), f"rows begin with different words: {listed(kinds)}"
    if table.width > 2 and (row := rows_before_links(first, table.column(1))):
        yield row, _LINKS_FOLLOW
    if not table.header and _counts_rows(table, holds):
        yield 0, "it may only count the rows below it; if so, delete it"
    ids = "\n".join(network.ids)
    odd = _MEASURE.search(ids) if any(sign in ids for sign in "-.,") else None
    if odd and _WHOLE.search(ids) and odd[0] in table.cells:
        row = table.cells.index(odd[0]) // table.width
        yield row, f"its id {shorten(odd[0])} is a measure, where others are whole numbers"
    for row in range(max(table.rows - 5, 1), table.rows):
        for column, cell in enumerate(table.row(row)):
            if cell.lower().rstrip(":") in _STATISTICS and table.column(column).count(cell) == 1:
                yield row, f"{cell!r} makes it look like a summary; if so, delete it"


def _counts_rows(table: RawTable, holds: str) -> bool:
    first = table.row(0)
    if table.rows < 6 or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in first[:2]):
        return False
    counts = {first[0], first[-1]} if holds == "links" else {first[0]}
    return str(table.rows - 1) in counts or sum(map(int, first[:2])) == table.rows - 1
