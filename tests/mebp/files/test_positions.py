import numpy as np
import pytest

from mebp.files.options import advised

TOWN = "47.3769,8.5417\n47.3902,8.5151\n47.3667,8.5500\n"


def distance(network):
    return np.linalg.norm(network.points[0] - network.points[1])


@pytest.mark.parametrize(
    ("content", "ids", "second"),
    [
        ("0 0\n3 4\n5 1\n", ("0", "1", "2"), [3, 4]),
        ("1 0 0\n2 3 4\n3 5 1\n", ("1", "2", "3"), [3, 4]),
        ("001 9 9\n002 3 4\n", ("001", "002"), [3, 4]),
        ("0a:1f 9 9\n0a:20 3 4\n", ("0a:1f", "0a:20"), [3, 4]),
        ("1 9 9 9\n2 3 4 5\n", ("1", "2"), [3, 4, 5]),
        ("x,y,z\n0,0,0\n3,4,5\n", ("0", "1"), [3, 4, 5]),
        ("easting,northing,elevation\n0,0,0\n3,4,5\n", ("0", "1"), [3, 4, 5]),
        (",x,y\n1,0,0\n2,3,4\n", ("1", "2"), [3, 4]),
        ("name,x,y,id\na,0,0,8\na,3,4,5\n", ("8", "5"), [3, 4]),
        ("kind,x,y,x_velocity\nmast,0,0,1\nmast,3,4,1\n", ("0", "1"), [3, 4]),
        ("x (km),y (km),z (m)\n0,0,0\n3,4,500\n", ("0", "1"), [3, 4, 0.5]),
    ],
)
def test_columns_are_recognised(read, content, ids, second):
    network = read(content)
    assert (network.ids, network.points[1].tolist()) == (ids, second)


def test_three_bare_columns_need_their_roles(read, refusal):
    content = "5 1 2\n9 3 4\n"
    assert advised(refusal(content))[:2] == [("columns", "x,y,z"), ("columns", "id,x,y")]
    assert read(content, columns="x,y,z").points.tolist() == [[5, 1, 2], [9, 3, 4]]
    assert read(content, columns="id,x,y").ids == ("5", "9")


def test_naming_x_and_y_does_not_drop_z(read):
    content = "a,b,z\n1,2,3\n4,5,6\n"
    assert read(content, columns="x=B,y=1").points.tolist() == [[2, 1, 3], [5, 4, 6]]
    flat = read(content, columns="x=a,y=b,z=none")
    assert flat.points.shape == (2, 2)
    assert "not used: z" in flat.description


def test_the_description_says_how_the_file_was_read(read):
    assert read("mac,x (m),y (m),volts\na,0,0,3\nb,3,4,3\n").description == (
        "2 nodes; 2D positions from x (m), y (m), in m; ids from mac; not used: volts"
    )


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,x,y\na,0,0\nb,1,1\na,2,2\n", {}, "line 4: the id 'a' is repeated from line 2"),
        ("id,x,y\né,0,0\ne\u0301,1,1\n", {}, "is repeated"),
        ("id,x,y\na,0,0\n,1,1\n", {}, "line 3: the node's id is blank"),
        ("x,y,z\n0,0,1\n1,1,\n", {}, "line 3: z is blank"),
        ("x,y,x_pos\n0,0,1\n", {}, "x, x_pos could each be x"),
        ("x,y,lat,lon\n0,0,1,1\n", {}, "--columns lat=3,lon=4"),
        ("x,y,x_pos,y_pos\n0,0,1,1\n", {"columns": "x=3"}, "--columns x=3,y=2"),
        ("p,q\n1,2\n", {}, "found no x and y"),
        ("a 1 2 3\nb 1 2 high\n", {}, "--columns id=1,x=2,y=3,z=none"),
        ("a 1 2\na 3 4\nb 0 7\nc 1 1\n", {}, "--columns id=none,x=2,y=3"),
        ("40 48.77 9.18\n57 48.21 16.37\n", {}, "--columns id,lat,lon"),
        ("id,x,y\na,,\n", {"unplaced": "skip"}, "line 2: x is blank"),
        ("1 2 3 4 5\n6 7 8 9 0\n", {}, "--columns"),
        ("east,north\n1,2\n", {"columns": "x=est"}, "Did you mean 'east'?"),
        ("1 2\n", {"columns": "x,y,z"}, "numbered 1 to 2"),
        ("x,y\n1,2\n", {"columns": "x=1,y=1"}, "two roles"),
        ("lat,lon\n10,10\n120,10\n", {}, "line 3: lat is '120', which is beyond 90 degrees"),
        ("lat;lon;alt\n1.5;1;1,220\n", {}, "--decimal"),
        ("lat,lon,alt\n1,1,5\n2,2,high\n", {}, "line 3: alt is 'high'"),
        ("lat,lon,alt\n1,1,5\n2,2,NA\n", {"columns": "z=alt"}, "line 3: alt is 'NA'"),
    ],
)
def test_refusals(refusal, content, options, message):
    assert message in refusal(content, **options)


@pytest.mark.parametrize(
    ("content", "metres"),
    [
        ("lat,lon\n0,0\n0,180\n", 12_756_274),  # the equator's diameter
        ("lat,lon\n90,0\n-90,0\n", 12_713_504.6),  # from pole to pole
        ("Longitude,Latitude\n10,60\n10.01,60\n", 558.0),  # a degree there is 55.80 km
        ("lat,lng\n0,179.9995\n0,-179.9995\n", 111.3),
        ("lat (rad),lon (rad)\n0,0\n0,0.001\n", 6378.1),
        ("lat,lon,alt (ft)\n47,8,0\n47,8,1000\n", 304.8),
    ],
)
def test_degrees_become_straight_paths_in_metres(read, content, metres):
    network = read(content)
    assert network.geographic
    assert distance(network) == pytest.approx(metres, abs=0.1)


def test_altitude_with_gaps_is_left_out_and_reported(read):
    network = read("lat,lon,altitude\n47,8,400\n47,8,NA\n")
    assert distance(network) == 0
    assert "altitude left out" in network.description
    assert "line 3" in network.description


@pytest.mark.parametrize("header", ["", "X,Y\n"])
def test_degrees_are_not_taken_for_a_plane(read, refusal, header):
    assert "look like degrees" in refusal(header + TOWN)
    assert read(header + TOWN, columns="lat,lon").digest == read("lat,lon\n" + TOWN).digest
    assert not read(header + TOWN, columns="x,y").geographic


def test_a_row_of_units_gives_the_units(read):
    network = read("id,x,y,charge\n,km,m,%\na,0,0,9\nb,3,4000,9\n", columns="x=x,y=y")
    assert network.points[1].tolist() == [3, 4]


@pytest.mark.parametrize("spare", ["spare,,", "spare,NA,7", "spare"])
def test_nodes_without_a_position_can_be_skipped(read, refusal, spare):
    content = f"id,x,y\na,0,0\n{spare}\nb,3,4\n"
    assert "no position for 1 node. You can give:\n  --unplaced skip" in refusal(content)
    network = read(content, unplaced="skip")
    assert network.digest == read("id,x,y\na,0,0\nb,3,4\n").digest
    assert "skipped 1 node with no position: spare" in network.description


def test_skipping_keeps_the_numbers_of_the_other_nodes(read):
    assert read("x,y\n1,2\nNA,NA\n3,4\n", unplaced="skip").ids == ("0", "2")


def test_the_unit_square_is_a_plane(read):
    assert not read("0.1234 0.9876\n0.5555 0.4321\n0.9012 0.7777\n").geographic
