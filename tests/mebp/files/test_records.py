"""JSON and GeoJSON."""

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
    assert "nodes, links; choose with --key" in refusal(content)
    assert read(content, key="nodes").ids == ("007", "b")
    assert read(content, key="links").ids == ("b", "c")
    assert "Did you mean 'nodes'?" in refusal(content, key="node")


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
    assert "EPSG::2056; give --columns x=1,y=2" in refusal(content)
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
