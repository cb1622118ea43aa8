"""A graph, as the table of its nodes if they have positions, or else of its links."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from mebp.errors import InputError
from mebp.files.formats.records import flat, from_records
from mebp.files.headings import POSITION, names_cost, names_positions, read_heading
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import RawTable, shorten, unique_ids
from mebp.text.wording import count

_LENGTH = re.compile(r"(?i)(?:length|dist|distance)(?:[ _(].*)?")


class Edge(NamedTuple):
    sender: str
    receiver: str
    directed: bool
    attributes: dict[str, Any]


def graph_table(nodes: list[dict[str, Any]], links: list[Edge], options: ReadOptions) -> RawTable:
    """Each of `nodes` has the `id` by which the links name it."""
    table = from_records(nodes, "node")
    header = table.header or ()
    attributes = [flat(link.attributes) for link in links]
    keys = list({key: None for each in attributes for key in each})
    costs = {each.get(key) for key in keys if names_cost([key]) for each in attributes} - {None}
    is_placed = names_positions(header) or any(map(POSITION.fullmatch, header))

    roles = options.named_columns.keys()
    holds = options.holds or ("links" if roles & {"from", "to", "cost"} else None)
    holds = holds or ("positions" if roles or not links else None)
    # Editors give every link the weight 1, which says nothing.
    if not holds and is_placed and len(costs) > 1:
        problem = "the nodes have positions and the links have costs"
        raise Ambiguity(problem, holds=["positions", "links"])
    if holds == "positions" or (is_placed and not holds):
        unused = f"{count(len(links), 'link')} not used, as any node can reach any other"
        return table.noting(unused) if links else table
    if not keys:
        raise InputError("the graph's nodes have no positions, and its links have no costs")

    ids = unique_ids(table.column(header.index("id")) if "id" in header else [], table.place)
    directed = any(link.directed for link in links)
    rows, places = _rows(links, attributes, set(ids), directed or bool(options.directed))
    implied: dict[str, Any] = {"holds": "links", "directed": directed}
    lengths = [] if costs or "cost" in roles else list(filter(_LENGTH.fullmatch, keys))
    if len(lengths) == 1:
        implied["columns"] = f"cost={lengths[0]}"
    table = from_records(rows, "link")
    return replace(table, places=places, nodes=ids, implied=implied, lengths="columns" in implied)


def _rows(
    links: list[Edge], attributes: list[dict[str, str]], ids: set[str], directed: bool
) -> tuple[list[dict[str, str]], list[int]]:
    is_mixed = len({link.directed for link in links}) > 1
    is_end = {key: read_heading(key).role in ("from", "to") for key in set().union(*attributes)}
    rows, places = [], []
    for number, (link, values) in enumerate(zip(links, attributes, strict=True), start=1):
        ends = [link.sender.strip(), link.receiver.strip()]
        for end in set(ends) - ids:
            raise InputError(f"link {number} ends at {shorten(end)!r}, which is no node's id")
        values = {key: value for key, value in values.items() if not is_end[key]}
        # In one order, so that a to b and b to a are seen to be the same link.
        ways = [ends if directed else sorted(ends)]
        for sender, receiver in ways + [ends[::-1]] * (is_mixed and not link.directed):
            rows.append({"from": sender, "to": receiver} | values)
            places.append(number)
    return rows, places
