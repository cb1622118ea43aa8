"""TSPLIB, ns-2, NumPy and Parquet."""

import io

import numpy as np
import pandas as pd
import pytest

TSPLIB = """NAME: three
COMMENT : made up
DIMENSION : 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
 1 1.5e+01 0
 2 3 4
 3 -2 7.25
DEMAND_SECTION
1 0
EOF
"""
NS2 = """# nodes: 2, max x: 500.00
set god_ [God instance]
$node_(0) set X_ 150.5 ;# by the gate
$node_(0) set Y_ 20.0
$node_(0) set Z_ 0.0
#$node_(7) set X_ 1.0
$node_(1) set X_ 30; $node_(1) set Y_ 40
$ns_ at 2.0 "$node_(0) setdest 10.0 10.0 5.0"
$ns_ at 3.0 "$node_(1) set X_ 1; $node_(1) set Y_ 1"
"""


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize("content", [TSPLIB, TSPLIB.lower(), TSPLIB.partition("DEMAND")[0]])
def test_tsplib(read, content):
    network = read(content)
    assert network.ids == ("1", "2", "3")
    assert network.points.tolist() == [[15, 0], [3, 4], [-2, 7.25]]


def test_tsplib_geo_is_degrees_and_minutes(read):
    network = read("EDGE_WEIGHT_TYPE : GEO\nNODE_COORD_SECTION\n1 47.45 -8.30\n2 -0.15 100.00\n")
    assert network.points == pytest.approx(read("lat,lon\n47.75,-8.5\n-0.25,100\n").points)


def test_ns2_gives_starting_positions(read):
    network = read(NS2)
    assert (network.ids, network.points.tolist()) == (("0", "1"), [[150.5, 20], [30, 40]])
    assert "z is 0 throughout" in network.description


def test_ns2_keeps_heights_and_variable_names(read):
    network = read(NS2.replace("Z_ 0.0", "Z_ 9").replace("node_(1)", "sink"))
    assert (network.ids, network.points[0, 2]) == (("node_(0)", "sink"), 9)


@pytest.mark.parametrize(
    "points", [[[0, 1], [2, 3], [4, 5]], np.asfortranarray([[0.5, 1, 2], [3, 4, 1 / 3]])]
)
def test_npy_points(read, points):
    assert np.array_equal(read(npy(points)).points, points)


@pytest.mark.parametrize("nodes", [3, 6])
def test_npy_matrix(read, nodes):
    costs = np.arange(nodes**2, dtype=">f4").reshape(nodes, nodes)
    costs[0, 1] = np.inf
    np.fill_diagonal(costs, 0)
    assert np.array_equal(read(npy(costs)).matrix, costs)


def test_parquet_is_read_like_the_same_csv(read):
    frame = pd.DataFrame({"x": [0.1, 1 / 3], "y": [3, 4], "tags": [[1], []]}, index=["007", "b"])
    assert read(frame.to_parquet()).digest == read(frame.to_csv()).digest


def test_a_parquet_index_that_is_a_range_gives_the_ids(read):
    frame = pd.DataFrame({"x": [0, 1], "y": [5, 3]}, index=range(1, 3))
    assert read(frame.to_parquet()).ids == ("1", "2")


def test_a_source_or_alpha_beside_the_records_is_warned_of(read):
    nodes = '"nodes": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 1, "y": 2}]}'
    assert not read('{"source": "a survey", ' + nodes).warnings
    source, alpha = read('{"source": "b", "alpha": 4, ' + nodes).warnings
    assert "--source" in source and "--alpha" in alpha


def test_parquet_matrix_with_its_index_as_labels(read):
    frame = pd.DataFrame([[0, 2], [None, 0]], index=["a", "b"], columns=["a", "b"])
    network = read(frame.to_parquet(), directed=True)
    assert (network.ids, network.matrix.tolist()) == (("a", "b"), [[0, 2], [np.inf, 0]])


EXPLICIT = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}"
)
WEIGHTS = {
    "FULL_MATRIX": "9999 1 2 3\n1 9999 4 5\n2 4 9999 0\n3 5 0 9999\nEOF",
    "UPPER_ROW": "1 2 3 4\n5 0\nDISPLAY_DATA_SECTION\n1 0 0",
    "LOWER_COL": "1 2 3 4 5 0",
    "LOWER_ROW": "1 2 4 3 5 0",
    "UPPER_COL": "1 2 4 3 5 0",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 0 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 0 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 0 0",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 0 0",
}


@pytest.mark.parametrize("layout", WEIGHTS)
def test_explicit_weights_are_lengths(read, layout):
    lengths = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 0], [3, 5, 0, 0]])
    network = read(EXPLICIT.format(layout, WEIGHTS[layout]))
    assert np.array_equal(network.instance(alpha=3).matrix, lengths**3)


def test_lengths_that_overflow_do_not_pass_for_no_link(read):
    with pytest.raises(ValueError, match="overflow"):
        read(EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 1e200")).instance()


REFUSED = {
    "has 6 weights, but 5 are listed": EXPLICIT.format("UPPER_ROW", "1 2 3 4 5"),
    "line 5: 'x' is not a number": EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 x"),
    "EDGE_WEIGHT_FORMAT is FUNCTION": EXPLICIT.format("FUNCTION", ""),
    "DIMENSION is 4, but 3 nodes": TSPLIB.replace(": 3", ": 4"),
    "EDGE_WEIGHT_TYPE is MAN_2D": TSPLIB.replace("EUC", "MAN"),
    "line 7 has 4 values": TSPLIB.replace("3 4", "3 4 5"),
    "line 7: y is 'four'": TSPLIB.replace("3 4", "3 four"),
    "line 4: the position is computed": NS2.replace("20.0", "[expr 4 * 5]"),
    "line 5: X_ of node_(0) is set a second time": NS2.replace("Z_", "X_"),
    "line 3: Y_ is blank": NS2.replace("$node_(0) set Y_ 20.0", ""),
    "2D one of real numbers, not object": npy(np.array([[None, 1]])),
    "not float64 of shape (3,)": npy(np.ones(3)),
    "cut short": npy(np.ones((9, 2)))[:-8],
    "row 2: column 2 is 'nan'": npy([[1, 1], [2, 2], [3, np.nan]]),
    "2 rows of 3 columns have no header": npy([[4, 7, 0.5], [7, 9, 0.25]]),
    "Parquet file is damaged": b"PAR1 and no more",
    "workbook or zip archive is damaged": b"PK\x03\x04",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(refusal, message):
    assert message in refusal(REFUSED[message])
