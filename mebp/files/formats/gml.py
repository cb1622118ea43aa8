"""The Graph Modelling Language.

NetworkX's reader is not used: it refuses the repeated links that published maps have.
"""

import html
import re
from typing import Any

from mebp.errors import InputError
from mebp.files.cells import is_true
from mebp.files.formats.graph import Edge, graph_table
from mebp.files.headings import names_positions
from mebp.files.limits import check_elements, check_nesting, count_words
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable, shorten

_OWN_KEYS = {"graph", "node", "edge", "id", "label", "source", "target", "directed"}
_ITEM = re.compile(
    r"(?:\s|[#`].*+)*+"
    r'(?:(?P<key>[A-Za-z_][\w.-]*+)\s*+(?:(?P<open>\[)|"(?P<text>[^"]*+)"|(?P<word>[^][\s"]++))'
    r"|(?P<close>\])|(?P<stray>\S)|\Z)"
)


def read_gml(text: str, options: ReadOptions) -> RawTable:
    if len(graphs := _all(_parse(text), "graph")) != 1:
        raise InputError(f"the GML holds {len(graphs)} graphs, and must hold one")
    graph = graphs[0]
    nodes = [node for node in _all(graph, "node") if node.get("isGroup") != "1"]
    ids = [str(node.get("id", "")) for node in nodes]
    labels = [str(node.get("label", "")).strip() for node in nodes]
    # Links use the numbers, but the labels are what people call the nodes.
    is_labelled = len(set(labels) - {""}) == len(set(ids)) == len(nodes)
    names = dict(zip(ids, labels, strict=True)) if is_labelled else {}
    if names:
        nodes = [node | {"id": node.pop("label")} for node in nodes]
    links: list[Edge] = []
    for edge in _all(graph, "edge"):
        sender, receiver = (str(edge.pop(end, "")) for end in ("source", "target"))
        if names and not {sender, receiver} <= names.keys():
            raise InputError(f"link {len(links) + 1} ends at a node that is not listed")
        ends = names.get(sender, sender), names.get(receiver, receiver)
        links.append(Edge(*ends, is_true(graph.get("directed")), edge))
    table = graph_table(nodes, links, options)
    plain = [name for name in table.header or () if not name.startswith("graphics.")]
    is_drawn = "graphics.x" in (table.header or ()) and not names_positions(plain)
    return table.noting("GML", *["positions are those of the drawing"] * is_drawn)


def _all(parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    found = parent.get(key, [])
    found = found if isinstance(found, list) else [found]
    if not all(isinstance(each, dict) for each in found):
        raise InputError(f"each {key} of GML must be a list in brackets")
    return list(found)


def _parse(text: str) -> dict[str, Any]:
    """Nested dictionaries, in which a repeated key has a list of values."""
    check_elements((count_words(text) + text.count("]")) // 2)
    stack: list[dict[str, Any]] = [{}]
    for number, item in enumerate(_ITEM.finditer(text)):
        check_elements(number)
        if key := item["key"]:
            key = key.lower() if key.lower() in _OWN_KEYS else key
            value = {} if item["open"] else item["word"] or html.unescape(item["text"])
            if key not in (parent := stack[-1]):
                parent[key] = value
            elif isinstance(parent[key], list):
                parent[key].append(value)
            else:
                parent[key] = [parent[key], value]
            if isinstance(value, dict):
                stack.append(value)
                check_nesting(len(stack))
        elif item["close"] and len(stack) > 1:
            stack.pop()
        elif item.lastgroup:
            start = item.end() - 1
            line, found = text.count("\n", 0, start) + 1, shorten(text[start : start + 20])
            raise InputError(f"line {line}: this is not valid GML, at {found!r}")
    if len(stack) > 1:
        raise InputError("the GML is cut short: a [ is not closed")
    return stack[0]
