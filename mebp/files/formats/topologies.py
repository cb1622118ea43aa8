"""What topology generators write, with two kinds of row: TOSSIM, Inet and BRITE."""

import re
from dataclasses import replace
from itertools import islice

from mebp.errors import InputError
from mebp.files.cells import counts, is_number, rows_before_links
from mebp.files.formats.splitting import Row, counts_in, word_lines, word_table
from mebp.files.limits import check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable, shorten
from mebp.text.wording import count

_SECTION = re.compile(r"(?i)(nodes|edges):\s*\(\s*(\d{1,9})\s*\)")


def read_tossim(text: str, options: ReadOptions) -> RawTable | None:
    """Lines of `gain sender receiver dB`, and of `noise node floor deviation`."""
    gains, noisy, others = [], [], []
    for number, words in word_lines(text):
        are_ends = all(map(is_number, words[1:3]))
        if (kind := words[0].lower()) == "gain" and len(words) == 4 and are_ends:
            gains.append((number, words))
        elif kind == "noise" and len(words) > 1:
            noisy.append(words[1])
        else:
            others.append((number, words))
    if others and not noisy and not options.format:  # a table with a header of its own
        return None
    for number, words in others:
        is_data = sum(map(is_number, words)) + (words[0].lower() == "gain") > 1
        if is_data or (gains and number > gains[0][0]):  # and so no title
            raise InputError(f"line {number} is neither `gain FROM TO DB` nor `noise NODE ...`")
    table = word_table(gains, ("kind", "from", "to", "gain (dB)"))
    ends = [end for _, words in gains for end in words[1:3]]
    notes = ("TOSSIM", *[f"{count(len(noisy), 'noise line')} not used"] * bool(noisy))
    implied = {} if options.columns else {"db": "gain", "directed": True}
    return replace(table, notes=notes, implied=implied, nodes=[*dict.fromkeys(ends + noisy)])


def read_inet(text: str, options: ReadOptions) -> RawTable | None:
    """The numbers of nodes and links, rows of `id x y`, and then rows of `from to length`."""
    head = list(islice(word_lines(text), 2))
    if not options.format and (len(head) < 2 or len(head[1][1]) != 3):
        return None
    if (sizes := counts_in(head[0][1]) if head else None) and sizes[0] <= text.count("\n"):
        check_nodes(sizes[0], matrix=False)
    rows = list(word_lines(text))
    if sizes:
        line, (nodes, links), rows = rows[0][0], sizes, rows[1:]
        first = [words[0] for _, words in rows]
        if not options.format and len(rows) != nodes + links:
            if len(rows) == links and len({end for _, w in rows for end in w[:2]}) == nodes:
                return word_table(rows, ("from", "to", "cost")).noting(f"line {line} counts them")
            # A count of the nodes alone, or of the links alone, heads a plain table.
            is_plain = len(rows) <= nodes or len(rows) == links or counts(first)
            if is_plain or not nodes or not counts(first[:nodes]):
                return None
        if len(rows) != nodes + links:
            raise InputError(
                f"line {line} says {nodes:,} nodes and {links:,} links, "
                f"but {len(rows):,} rows follow it"
            )
    else:
        columns = [[[*words, ""][i] for _, words in rows] for i in (0, 1)]
        if not rows or not (nodes := rows_before_links(*columns)):
            if not options.format:
                return None
            raise InputError("Inet's first line gives the numbers of nodes and of links")
    return _nodes_or_links(rows[:nodes], rows[nodes:], options).noting("Inet")


def read_brite(text: str, options: ReadOptions) -> RawTable:
    """Under `Nodes:` rows of `id x y ...`, and under `Edges:` rows of `id from to length ...`."""
    sections: dict[str, list[Row]] = {"nodes": [], "edges": []}
    promised, rows = [], []
    for number, words in word_lines(text):
        if words[0][:1].isalpha() and (heading := _SECTION.match(" ".join(words))):
            rows = sections[heading[1].lower()]
            check_nodes(int(heading[2]) if rows is sections["nodes"] else 0, matrix=False)
            promised.append((number, int(heading[2]), rows))
        else:
            rows.append((number, words))
    for line, size, rows in promised:
        if len(rows) != size:
            raise InputError(f"line {line} says {size:,}, but {len(rows):,} rows follow it")
    nodes = [(number, words[:3]) for number, words in sections["nodes"]]
    links = [(number, words[1:4]) for number, words in sections["edges"]]
    table = _nodes_or_links(nodes, links, options).noting("BRITE")
    if any(words[-1] == "D" for _, words in sections["edges"]):
        return replace(table, implied={"directed": True})
    return table


def _nodes_or_links(nodes: list[Row], links: list[Row], options: ReadOptions) -> RawTable:
    table = word_table(nodes, ("id", "x", "y"))
    ids = set(table.column(0))
    for number, words in links:
        if len(words) < 2 or not ids.issuperset(words[:2]):
            found = shorten(" ".join(words))
            raise InputError(f"line {number}: {found!r} is no link between two listed nodes")
    if options.holds == "links" or "from" in options.named_columns:
        linked = word_table(links, ("from", "to", "length"))
        implied = {"columns": "from,to,cost"}
        return replace(linked, nodes=table.column(0), implied=implied, lengths=True)
    unused = f"{count(len(links), 'link')} not used, as any node can reach any other"
    return table.noting(unused)
