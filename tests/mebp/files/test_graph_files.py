"""GraphML, GML and KML."""

from math import inf

import networkx as nx
import pytest

YED = """<graphml xmlns:y="http://www.yworks.com/xml/graphml"><key id="d" for="node"/><graph>
<node id="group"><graph>
<node id="a"><data key="d"><y:ShapeNode><y:Geometry x="-5" y="0" width="10" height="4"/>
</y:ShapeNode></data></node></graph></node>
<node id="b"><data key="d"><y:ShapeNode><y:Geometry x="2" y="5" width="2" height="2"/>
</y:ShapeNode></data></node></graph></graphml>"""
ATLAS = """Creator "me" graph [ label "Atlas"
  node [ id 0 label "Bern" Longitude 7.45 Latitude 46.95 ]
  node [ id 1 label "None" Internal 0 ]
  node [ id 2 label "None" Longitude 6.14 Latitude 46.2 ]
  edge [ source 0 target 2 ] edge [ source 0 target 2 LinkLabel "spare" ] ]"""
MARK = "<Placemark><name>{}</name><Point><coordinates>\n{}\n</coordinates></Point></Placemark>"
writers = pytest.mark.parametrize("lines", [nx.generate_graphml, nx.generate_gml])


def linked(kind, attribute="weight"):
    graph = kind()
    graph.add_nodes_from(["é", "b", "lone"])
    graph.add_edge("b", "é", **{attribute: 3})
    return graph


@writers
@pytest.mark.parametrize(("kind", "back"), [(nx.Graph, 3), (nx.DiGraph, inf)])
def test_links_keep_their_direction_and_lone_nodes(read, lines, kind, back):
    network = read("\n".join(lines(linked(kind))))
    assert network.ids == ("é", "b", "lone")
    assert network.matrix[:2].tolist() == [[0, back, inf], [3, 0, inf]]


@writers
def test_a_links_length_is_no_cost(read, lines):
    assert read("\n".join(lines(linked(nx.Graph, "length")))).lengths


@writers
def test_positions_and_costs_together_need_a_choice(read, refusal, lines):
    graph = linked(nx.Graph)
    graph.add_edge("b", "lone", weight=4)
    nx.set_node_attributes(graph, {node: {"x": i, "y": 7} for i, node in enumerate(graph)})
    assert "--holds links  (3 nodes" in refusal(text := "\n".join(lines(graph)))
    assert read(text, holds="positions").points[2].tolist() == [2, 7]
    assert read(text, holds="links").matrix[2, 1] == 4


def test_a_link_listed_from_both_ends_is_one_link(read, refusal):
    edges = "edge [ source 0 target 1 weight 2 ] edge [ source 1 target 0 weight 4 ]"
    assert "--repeated" in refusal(text := f"graph [ node [ id 0 ] node [ id 1 ] {edges} ]")
    assert read(text, repeated="mean").matrix.tolist() == [[0, 3], [3, 0]]


def test_graphml_defaults_and_links_of_both_kinds(read):
    network = read(
        '<graphml><key id="w" for="edge" attr.name="cost"><default>2</default></key>'
        '<graph edgedefault="directed"><node id="a"/><node id="b"/><node id="c"/>'
        '<edge source="a" target="b"/><edge source="b" target="c" directed="false"/>'
        "</graph></graphml>"
    )
    assert network.matrix.tolist() == [[0, 2, inf], [inf, 0, 2], [inf, 2, 0]]


@pytest.mark.parametrize(
    "content",
    [
        YED,
        'graph [ node [ id 0 label "a" pos 0 pos 2 ] node [ id 1 label "b" pos 3 pos 6 ] ]',
        'graph [ node [ id "a" graphics [ x 0 y 2 w 9 ] ] node [ id "b" graphics [ x 3 y 6 ] ] ]',
    ],
)
def test_nested_positions(read, content):
    assert read(content).digest == read("a 0 2\nb 3 6\n").digest


def test_a_map_with_repeated_labels_and_links(read, refusal):
    assert "node 2: Longitude is blank" in refusal(ATLAS)
    expected = read("id,lon,lat\n0,7.45,46.95\n2,6.14,46.2\n")
    assert read(ATLAS, unplaced="skip").digest == expected.digest


def test_kml_numbers_namesakes_and_says_what_it_leaves_out(read):
    marks = MARK.format("mast", "7.45, 46.95") + MARK.format("mast", "6.14,46.2")
    network = read(f"<kml><Folder>{marks}<Placemark><LineString/></Placemark></Folder></kml>")
    assert network.digest == read("lon,lat\n7.45,46.95\n6.14,46.2\n").digest
    assert network.warnings == ("left out 1 placemark with a line or area.",)


@pytest.mark.parametrize(
    ("modes", "heights"),
    [
        (("", ""), (0, 0)),
        (("absolute", "absolute"), (10, 30)),
        (("absolute", "clampToGround"), (0, 0)),
        (("clampToGround", "relativeToGround"), (0, 30)),
    ],
)
def test_kml_altitudes_count_under_a_mode_that_says_so(read, modes, heights):
    point = "<Placemark><Point><altitudeMode>{}</altitudeMode><coordinates>7,46,{}</coordinates>"
    marks = [
        point.format(*each) + "</Point></Placemark>" for each in zip(modes, (10, 30), strict=True)
    ]
    text, rows = f"<kml>{''.join(marks)}</kml>", "lon,lat,z\n7,46,{}\n7,46,{}\n"
    assert read(text).digest == read(rows.format(*heights)).digest
    assert read(text, columns="id=none,z=altitude").digest == read(rows.format(10, 30)).digest


def test_xml_in_the_encoding_that_it_declares(read):
    text = f'<?xml version="1.0" encoding="cp1251"?><kml>{MARK.format("Москва", "37,55")}</kml>'
    assert read(text.encode("cp1251")).ids == ("Москва",)


REFUSED = {
    "line 2: this is not valid XML": "<graphml>\n<graph></graphml>",
    "holds 2 graphs": "<graphml><graph/><graph/></graphml>",
    "no positions, and its links have no costs": "\n".join(nx.generate_gml(nx.path_graph(2))),
    "link 1 ends at '9'": "graph [ node [ id 0 ] edge [ source 0 target 9 weight 1 ] ]",
    "--columns cost=3": "graph [ node [ id 0 ] edge [ source 0 target 0 value 1 ] ]",
    "line 2: this is not valid GML": "graph [\nnode [ id 0 5 ] ]",
    "GML is cut short": ATLAS[:-1],
    "which mebp does not fetch": "<kml><NetworkLink><href>b.kml</href></NetworkLink></kml>",
    "placemark 1: a point is not": f"<kml>{MARK.format('a', '7,46 8,47')}</kml>",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(refusal, message):
    assert message in refusal(REFUSED[message])
