"""Cost matrices and link lists."""

from math import inf

import pytest

COSTS = [[0, 5, inf], [6, 0, 2.5], [inf, 3, 0]]
ABC, NUMBERED = ("a", "b", "c"), ("0", "1", "2")


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("node,a,b,c\na,-,5,-\nb,6,-,2.5\nc,-,3,-\n", ABC),
        (",a,b,c\na,0,5,\nb,6,0,2.5\nc,,3,0\n", ABC),
        (",C,A,B\na,inf,0,5\nb,2.5,6,0\nc,0,Inf,3\n", ABC),
        ("  a b c\na 0 5 NA\nb 6 0 2.5\nc NA 3 0\n", ABC),
        ("Costs\n;a;b;c\na;0;5;-\nb;6;0;2,5\nc;-;3;0\n", ABC),
        ("a,b,c\n0,5,-\n6,0,2.5\n-,3,0\n", ABC),
        ("a,0,5,-\nb,6,0,2.5\nc,-,3,0\n", ABC),
        (",x,y,z\nx,0,5,-\ny,6,0,2.5\nz,-,3,0\n", ("x", "y", "z")),
        ("0 5 inf\n6 0 2.5\ninf 3 0\n", NUMBERED),
        (",5,\n6,,2.5\n,3,\n", NUMBERED),
        (",0,1,2\n0,0,5,\n1,6,0,2.5\n2,,3,0\n", NUMBERED),
        ("0,1,2\n0,5,-\n6,0,2.5\n-,3,0\n", NUMBERED),
        ("id,7,9,8\n7,0,5,-\n9,6,0,2.5\n8,-,3,0\n", ("7", "9", "8")),
        ("1 0 5 -\n2 6 0 2.5\n3 - 3 0\n", ("1", "2", "3")),
        ("from,to,cost\na,b,5\nb,a,6\nb,c,2.5\nc,b,3\n", ABC),
        ("Weight,note,Source,Target\n5,,a,b\n6,,b,a\n2.5,,b,c\n3,,c,b\n5,again,a,b\n", ABC),
        ("a b 5\nb a 6\nb c 2.5\nc b 3\n", ABC),
    ],
)
def test_layouts(read, content, ids):
    network = read(content)
    assert (network.ids, network.matrix.tolist()) == (ids, COSTS)


@pytest.mark.parametrize(
    "content",
    [
        "0 5\n5 0\n",
        "0 1 2\n1 0 3\n2 3 0\n",  # its first column counts the rows
        "0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n",
        "\n".join(" ".join("99" if i == j else f"{i + 2 * j}" for j in range(5)) for i in range(5)),
    ],
)
def test_a_bare_matrix_is_not_taken_for_points(read, content):
    network = read(content)
    assert network.matrix.shape == (len(content.splitlines()),) * 2


@pytest.mark.parametrize("content", ["1 2\n3 4\n", "1 2 3\n2 1 4\n3 4 1\n", "a 0 5\nb 5 0\n"])
def test_a_small_square_that_could_be_either_needs_the_option(read, refusal, content):
    assert "--holds matrix" in refusal(content)
    assert not read(content, holds="matrix").has_points
    assert read(content, holds="positions").has_points


def test_a_first_row_that_may_be_labels_needs_the_option(read, refusal):
    content = ",1,2\n1,,4\n2,4,\n"
    assert "--no-header" in refusal(content)
    assert read(content, header=True).nodes == 2
    assert read(content, header=False).nodes == 3


def test_zeros_of_an_adjacency_matrix_need_the_option(read, refusal):
    content = "a,b,c\n0,5,0\n5,0,2\n0,2,0\n"
    assert "row a, column c is 0" in refusal(content)
    assert read(content, zero="no-link").matrix[0, 2] == inf
    assert read(content, zero="free").matrix[0, 2] == 0


@pytest.mark.parametrize("content", ["0,0,4\n0,0,4\n4,4,0\n", "0,0,-\n3,0,4\n1,4,0\n"])
def test_zero_is_a_cost_between_twins_or_beside_a_mark_for_no_link(read, content):
    assert read("a,b,c\n" + content).matrix[0, 1] == 0


def test_a_triangle_needs_its_direction(read, refusal):
    content = ",a,b,c\na,0,,\nb,5,0,\nc,7,3,0\n"
    assert "--no-directed" in refusal(content)
    assert read(content, directed=False).matrix[0].tolist() == [0, 5, 7]
    assert read(content, directed=True).matrix[0].tolist() == [0, inf, inf]


@pytest.mark.parametrize(
    "content",
    [
        "0 5 -1\n6 0 2.5\n-1 3 0\n",
        ",a,b,c\na,-1,5,-1\nb,6,-1,2.5\nc,-1.0,3,-1\n",
        "from,to,cost\na,b,5\nb,a,6\nb,c,2.5\nc,b,3\na,c,-1\n",
    ],
)
def test_minus_one_is_no_link(read, content):
    assert read(content).matrix.tolist() == COSTS
    assert "-1 is read as no link" in read(content).description


def test_minus_one_is_a_value_among_gains(read):
    assert read("from,to,rssi\na,b,-1\n").matrix[0, 1] == pytest.approx(10**0.1)
    assert read("from,to,loss (dB)\na,b,-1\nb,c,70\n").matrix[0, 1] == inf


@pytest.mark.parametrize(("how", "db"), {"mean": 40, "median": 25, "min": 100, "max": 10}.items())
def test_measurements_of_one_link_are_joined_as_the_file_gives_them(read, how, db):
    rows = "a,b,-20\nb,a,-50\na,b,-100\na,b,NA\na,b,-10\na,b,-30\na,c,NA\na,c,NA\n"
    costs = read("from,to,rssi\n" + rows, repeated=how).matrix
    assert [costs[0, 1], costs[1, 0], costs[0, 2]] == pytest.approx([10 ** (db / 10), 1e5, inf])


def test_links_listed_once_work_both_ways_unless_directed(read):
    content = "from,to,cost\na,b,5\nb,c,2\n"
    assert read(content).matrix[1].tolist() == [5, 0, 2]
    assert "both ways" in read(content).description
    assert read(content, directed=True).matrix[1].tolist() == [inf, 0, 2]


def test_links_without_a_value_are_reported(read):
    network = read("from,to,cost\na,b,5\nb,c,NA\n")
    assert network.matrix[1, 2] == inf
    assert "1 listed as no link (first at line 3)" in network.description


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("tx,rx,path loss (dB)\na,b,30\n", {}),
        ("tx,rx,gain_dB\na,b,-30\n", {}),
        ("src,dst,RSSI\na,b,-30\n", {}),
        ("from,to,loss\na,b,30\n", {"db": "loss"}),
        ("from,to,loss\na,b,1000\n", {"db": "none"}),
        ("from,to,dB\na,b,-30\n", {"db": "gain", "columns": "cost=dB"}),
        (",a,b\na,0,-30\nb,-30,0\n", {"db": "gain"}),
    ],
)
def test_decibels_become_linear_power(read, content, options):
    assert read(content, **options).matrix[0].tolist() == pytest.approx([0, 1000])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\na,0,far\nb,1,0\n", "line 2: b is 'far'"),
        (",a,b\na,0,-3\nb,1,0\n", "row a, column b is -3"),
        (",a,b\na,0,1\nc,1,0\n", "line 3: column 1 is 'c', but no column has that label"),
        (",a,a\na,0,1\na,1,0\n", "'a' is repeated"),
        (",a,b,c\na,0,1,2\nb,1,0,3\n", "a column 'c' but no such row"),
        ("from,to,cost\na,b,1\nb,c,\n", "line 3: cost is blank"),
        ("from,to,cost\na,b,-70\n", "line 2: cost is '-70', but a cost cannot be negative"),
        ("from,to,cost\na,b,1\nb,c,1\na,b,2\n", "line 2 and line 4 give one link two costs"),
        (",a,b,c\na,0,-9,4\nb,1,0,2\nc,4,2,0\n", "for no link, write - or -1"),
        ("from,to,cost\na,b,1\nb,a,1\nb,c,2\n", "--no-directed  (3 nodes"),
        ("node,to,cost\nb,a,1\n", "--columns from=1"),
        ("to,cost\na,1\n", "found no 'from' column"),
        ("from,to,distance\na,b,1\n", "--columns cost=3"),
        ("from,to,loss\na,b,0.3\n", "--db loss"),
        ("from,to,gain (dB)\na,b,70\n", "--db loss"),
        ("from,to,loss (dB)\na,b,-70\n", "--db loss"),
        ("from,to,cost (dB)\na,b,70\n", "--db loss"),
    ],
)
def test_refusals(refusal, content, message):
    assert message in refusal(content)
