"""GraphML, with yEd's drawing coordinates."""

from xml.etree.ElementTree import Element

from mebp.errors import InputError
from mebp.files.cells import is_true, to_floats
from mebp.files.formats.graph import Edge, graph_table
from mebp.files.formats.markup import parse_xml, text_of
from mebp.files.headings import names_positions
from mebp.files.limits import check_cells
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable


def read_graphml(text: str, options: ReadOptions) -> RawTable:
    root = parse_xml(text)
    if len(graphs := root.findall("graph")) != 1:
        raise InputError(f"the GraphML holds {len(graphs)} graphs, and must hold one")
    if root.find(".//hyperedge") is not None:
        raise InputError("the GraphML has hyperedges, which are not read")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in root.iter("key")}

    def values(tag: str) -> list[tuple[Element, dict[str, str]]]:
        defaults = {
            names[key.get("id")]: text_of(key, "default")
            for key in root.iter("key")
            if key.get("for", "all") in (tag, "all") and text_of(key, "default")
        }
        # A node that holds a graph is a group in a drawing, and no device.
        elements = [each for each in root.iter(tag) if each.find("graph") is None]
        check_cells(len(defaults) * len(elements))
        return [(each, defaults | _data(each, names)) for each in elements]

    found = values("node")
    is_drawing = not names_positions(list({name: None for _, data in found for name in data}))
    nodes = [
        {"id": node.get("id", "")}
        | {"data.id" if name == "id" else name: value for name, value in data.items()}
        | (_drawn(node) if is_drawing else {})
        for node, data in found
    ]
    usual = graphs[0].get("edgedefault") == "directed"
    links = [
        Edge(e.get("source", ""), e.get("target", ""), is_true(e.get("directed", usual)), data)
        for e, data in values("edge")
    ]
    table = graph_table(nodes, links, options)
    is_drawn = is_drawing and "x" in (table.header or ())
    return table.noting("GraphML", *["positions are those of the drawing"] * is_drawn)


def _data(element: Element, names: dict[str | None, str]) -> dict[str, str]:
    return {
        names.get(data.get("key"), data.get("key", "")): value
        for data in element.findall("data")
        if (value := (data.text or "").strip())
    }


def _drawn(node: Element) -> dict[str, str]:
    """The centre and label of a shape in yEd, which gives the upper left corner."""
    box = node.find("data//Geometry")
    if box is None:
        return {}
    sizes = [box.get("x", ""), box.get("y", ""), box.get("width", "0"), box.get("height", "0")]
    x, y, width, height = to_floats(sizes, None).tolist()
    label = text_of(node, "data//NodeLabel")
    return {"x": repr(x + width / 2), "y": repr(y + height / 2), "label": label}
