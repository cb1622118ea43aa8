"""Files that may be misread get a warning, and ordinary ones get none."""

import json

import numpy as np
import pytest

TOWN = [[9.18123, 48.77512], [9.18411, 48.77634], [9.18802, 48.77901], [9.1825, 48.78044]]
CITIES = [[2.3522, 48.8566], [13.4049, 52.5201], [-3.7038, 40.4168], [12.4964, 41.9028]]
WORLD = [[-122.42, 37.77], [139.69, 35.69], [18.42, -33.92], [-0.13, 51.51]]


def nested(points, key="coordinates"):
    return json.dumps([{key: point} for point in points])


def table(points, header="x,y"):
    return "\n".join([header, *(f"{x},{y}" for x, y in points)])


@pytest.mark.parametrize(
    "content",
    [
        nested([{"type": "Point", "coordinates": p} for p in [*TOWN, CITIES[0]]], "geometry"),
        nested([p[::-1] for p in [*TOWN, CITIES[0]]], "latlng"),
        nested([{"lat": lat, "lng": lon} for lon, lat in [*TOWN, CITIES[0]]], "site"),
    ],
)
def test_degrees_that_the_file_shows_are_read_as_degrees(read, content):
    network = read(content)
    assert network.digest == read(table([*TOWN, CITIES[0]], "lon,lat")).digest
    assert not network.warnings


@pytest.mark.parametrize("points", [TOWN, CITIES, [*TOWN, CITIES[0]]])
def test_a_guess_of_degrees_always_warns(read, warning, points):
    assert read(nested(points)).digest == read(table(points, "lon,lat")).digest
    assert "--columns x=1,y=2" in warning(nested(points))
    assert not warning(nested(points), columns="lon=1,lat=2")


@pytest.mark.parametrize(
    "content",
    [table(CITIES), table(WORLD), table([*TOWN, [0, 0]]), nested([*TOWN, WORLD[0]], "pos")],
)
def test_what_only_may_be_degrees_stays_a_plane_with_a_warning(read, warning, content):
    assert not read(content).geographic
    assert "--columns lon=1,lat=2" in warning(content)
    assert warning(content, columns="x=1,y=2") == warning(content)


@pytest.mark.parametrize("content", [table(TOWN), table(CITIES, "lon,lat"), table(TOWN, "")])
def test_a_plane_that_is_asked_for_is_read_but_doubted(read, warning, content):
    assert not read(content, columns="x=1,y=2").geographic
    assert "may be degrees" in warning(content, columns="x=1,y=2")


def test_a_unit_shows_that_a_plane_is_one(warning):
    assert not warning(table(TOWN, "x (m),y (m)"))


def test_a_room_is_a_plane_without_a_warning(warning):
    assert not warning(table(np.random.default_rng(1).uniform(3, 9, (40, 2)).round(1)))


@pytest.mark.parametrize(("low", "high"), [(0, 1), (0, 50), (0, 100), (-40, 40), (0, 1000)])
@pytest.mark.parametrize("nodes", [10, 200])
def test_a_made_up_field_is_a_plane_without_a_warning(read, low, high, nodes):
    points = np.random.default_rng(1).uniform(low, high, (nodes, 2)).round(5).tolist()
    for network in read(table(points)), read(nested(points)):
        assert (network.points.tolist(), network.warnings) == (points, ())


@pytest.mark.parametrize("content", [table([*TOWN, [0, 0]], "lon,lat"), nested([*TOWN, [0, 0]])])
def test_zero_degrees_may_stand_for_no_position(read, warning, content):
    assert "--unplaced skip" in warning(content)
    assert read(content, unplaced="skip").nodes == 4


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("from,to,cost\nHub,a,4\nhub,b,6\n", "'Hub' and 'hub'"),
        ("id,x,y\nnode 1,0,0\nnode1,3,4\n", "'node 1' and 'node1'"),
        ("from,to,cost\n7,10,4\n07,100,6\n10.0,7,1\n", "'7' and '07', '10' and '10.0'"),
    ],
)
def test_ids_that_are_nearly_the_same(warning, content, names):
    assert names in warning(content)


NODES = "0 40 25\n1 70 35\n2 95 65\n3 60 85\n"


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("link a b 5\nlink b c 2\nnode c 7 9\n", "_,from,to,cost", "line 3 was read like the"),
        ("kind,x,y\nnode,5,9\nnode,7,3\nlink,1,2\n", None, "different words: node, link"),
        ("0 1 5\n1 2 6\n2 -104.5 4\n", "from,to,cost", "line 3 was read like the other rows"),
        (NODES + "0 1 32\n1 3 9\n", "from,to,cost", "line 5 was read like the other rows"),
        ("5 100\n1 2\n3 4\n5 6\n7 8\n9 9\n", None, "may only count the rows"),
        ("x,y,kind\n1,2,a\n3,4,a\n4,6,Total\n", None, "line 4 was read like the other rows"),
        (",a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3\n", None, "look like a summary"),
        ("7 50\n" + NODES.replace(" ", "\t"), None, "line 1 was skipped as a title"),
    ],
)
def test_a_row_unlike_its_neighbours(warning, content, columns, message):
    assert message in warning(content, columns=columns)


def test_nodes_then_links_without_a_count(read, refusal):
    assert "--format inet" in refusal(content := NODES + "0 1 32\n1 3 9\n")
    assert read(content, format="inet").digest == read(NODES).digest
