"""JSON, YAML and GeoJSON."""

import json

import pytest

RECORDS = [{"id": "007", "x": 1.5, "y": 2}, {"id": "b", "x": 3, "y": 4}]


def feature(coordinates, kind="Point", **members):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, **members}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(RECORDS),
        json.dumps({"title": "t", "tags": ["a"], "data": {"nodes": RECORDS}}, indent=2),
        "// exported\n" + json.dumps(RECORDS),
        "\n".join(map(json.dumps, RECORDS)),
        '[{"Y": "2", "X": " 1.5", "Name": "007"}, {"Name": "b", "X": 3, "Y": 4, "on": true}]',
        '[{"id": "007", "pos": [1.5, 2]}, {"id": "b", "pos": {"x": 3, "y": 4}}]',
        '{"007": {"x": 1.5, "y": 2}, "b": {"x": 3, "y": 4}}',
        '{"007": [1.5, 2], "b": [3, 4]}',
        '{"id": ["007", "b"], "x": [1.5, 3], "y": [2, 4]}',
        '[["id", "x", "y"], ["007", 1.5, 2], ["b", 3, 4]]',
    ],
)
def test_shapes_of_json(read, content):
    network = read(content)
    assert (network.ids, network.points.tolist()) == (("007", "b"), [[1.5, 2], [3, 4]])


def test_long_numeric_ids_keep_every_digit(read):
    assert read('[{"id": 12345678901234567891, "x": 0, "y": 0}]').ids == ("12345678901234567891",)


def test_a_matrix_with_null_for_no_link(read):
    assert read("[[0, 1, null], [1, 0, 2], [null, 2, 0]]").matrix[0, 2] == float("inf")


def test_several_lists_need_a_key(read, refusal):
    content = json.dumps({"nodes": RECORDS, "links": [{"source": "b", "target": "c", "weight": 2}]})
    assert "--key links  (2 nodes" in refusal(content)
    assert read(content, key="nodes").ids == ("007", "b")
    assert read(content, key="links").ids == ("b", "c")
    assert "Did you mean 'nodes'?" in refusal(content, key="node")


def test_the_only_list_that_can_be_a_network_needs_no_key(read):
    content = json.dumps({"nodes": RECORDS, "links": [{"source": "b", "target": "007"}]})
    assert read(content).ids == ("007", "b")


def test_a_faulty_list_is_not_passed_over_for_another(refusal):
    assert "--key" in refusal(json.dumps({"nodes": [*RECORDS, 5], "gateways": RECORDS}))


def test_a_key_for_a_document_without_keys(refusal):
    assert refusal(json.dumps(RECORDS), key="nodes").endswith("Leave out the option key.")


def test_a_node_link_document_keeps_its_direction_and_lone_nodes(read):
    nodes, links = [{"id": id_} for id_ in "abc"], [{"source": "b", "target": "a", "weight": 2}]
    network = read(json.dumps({"directed": True, "nodes": nodes, "links": links}))
    assert (network.nodes, network.matrix[1, 0], network.matrix[0, 1]) == (3, 2, float("inf"))


@pytest.mark.parametrize(
    "content",
    [
        "nodes:\n- id: 007\n  x: 1.5\n  y: 2\n- id: b\n  x: 3\n  y: 4\nnote: made in 2024\n",
        "%YAML 1.2\n---\n007: [1.5, 2]\nb: !!python/tuple [3, 4]\n...\n",
        "usual: &u {y: 2, x: 9}\nall:\n  - {<<: *u, id: '007', x: 1.5}\n  - {id: b, x: 3, y: 4}",
        "007:\n  pos:\n  - 1.5\n  - 2\nb:\n  pos: [3, 4]\n",
    ],
)
def test_shapes_of_yaml(read, content):
    assert read(content).digest == read(json.dumps(RECORDS)).digest


def test_each_point_of_a_feature_gets_an_id_of_its_own(read):
    content = collection(
        feature([[8, 47], [9, 48]], "MultiPoint", id="f"), feature([7, 46], id="g")
    )
    assert read(content).ids == ("f-1", "f-2", "g")


def test_features_that_are_no_points_can_be_skipped(read):
    content = collection(feature([[8, 47], [9, 48]], "LineString"), feature([8, 47]))
    assert read(content, unplaced="skip").ids == ("1",)


@pytest.mark.parametrize(
    "crs",
    [
        {"type": "name", "properties": {"name": "EPSG:32632"}},
        {"type": "EPSG", "properties": {"code": 32632}},
        {"type": "link", "properties": {"href": "utm.prj"}},
    ],
)
def test_projected_metres_are_a_plane(read, crs):
    points = [[500_000, 5_400_000], [500_030, 5_400_040]]
    geometries = [{"type": "Point", "coordinates": point} for point in points]
    for content in (
        collection(*map(feature, points), crs=crs),
        collection(*(feature(point, crs=crs) for point in points)),
        json.dumps({"type": "GeometryCollection", "crs": crs, "geometries": geometries}),
    ):
        assert read(content).points.tolist() == points


def test_web_mercator_is_not_taken_for_true_metres(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    network = read(collection(feature([1113194.908, 8399737.890]), crs=crs))
    assert network.points == pytest.approx(read("lon,lat\n10,60\n").points, abs=0.01)


def test_geojson_gives_longitude_first(read):
    content = collection(
        feature([8.5, 47.25, 400], properties={"name": "a", "lat": 0}),
        feature([8.75, 47.5, 450], properties={"name": "b", "lat": 0}),
    )
    table = "id,lat,lon,alt\na,47.25,8.5,400\nb,47.5,8.75,450\n"
    assert read(content).digest == read(table).digest


def test_a_multipoint_is_a_node_for_each_point(read):
    content = '{"type": "MultiPoint", "coordinates": [[8, 47], [9, 48]]}'
    assert read(content).digest == read("lon,lat\n8,47\n9,48\n").digest


def test_projected_geojson_is_not_taken_for_degrees(read, refusal):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}
    content = collection(feature([10, 20]), feature([30, 40]), crs=crs)
    assert "first:\n  --columns x=1,y=2" in refusal(content)
    assert read(content, columns="x=1,y=2").points.tolist() == [[10, 20], [30, 40]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[{"x": 1, "y": 2},\n]', "line 2, column 1: this is not valid JSON"),
        ('[{"x": 1, "y": 2}, {"x": 1}]', "record 2: y is blank"),
        ('[{"x": true, "y": 2}]', "record 1: x is 'true'"),
        ('[{"x": "1,234", "y": 2}]', "record 1: x is '1,234'"),
        ('[{"x": 1, "y": 2}, 5]', "record 2 is not a JSON object"),
        ('[{"id": "\\u001b[2J", "x": 1, "y": 2}]', "control character"),
        ('{"a": [1, 2], "a": [3, 4]}', "'a' is repeated"),
        ('{"x": [1, 2], "y": [3]}', "differ in length"),
        ("[[1, 2], [3]]", "row 2 is not a list of 2"),
        ("nodes:\n  - {x: 1, y: 2\n  - {x: 3, y: 4}\n", "line 3: this is not valid YAML"),
        ("a: [1, 2]\na: [3, 4]\n", "'a' is repeated"),
        ("name: empty\n", "the YAML holds no list"),
        (collection(feature([500_000, 5_400_000])), "give:\n  --columns x=1,y=2"),
        ('{"name": "empty"}', "no list of records"),
        ('{"a":' * 40 + "1" + "}" * 40, "nested deeper"),
        pytest.param("[" * 100_000, "nested deeper", id="brackets"),
        (collection(feature([8, 47]), feature([], "Polygon")), "feature 2 is a Polygon"),
        (collection({"type": "Feature", "geometry": None}), "feature 1 has no geometry"),
        (collection(feature([8])), "feature 1 has no longitude and latitude"),
    ],
)
def test_refusals(refusal, content, message):
    assert message in refusal(content)
