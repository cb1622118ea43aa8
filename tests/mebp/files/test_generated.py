"""What benchmark suites, topology generators and simulators write."""

from math import inf

import pytest

PAIRS = "(1,1) --> 0, (1, 2) --> 5,\n(2,1) --> 6, (2,3) --> 2, (3,2) --> 3, (3,1) --> 0"
ESSENCE = "$ made up\nletting numberNodes be 3\nletting initialNode be  2\nletting linkCosts be "
DZN = "% made up\nnumberNodes=3; initialNode=2; /* by; hand */\nlinkCosts = "
BRITE = """Topology: ( 3 Nodes, 2 Edges )
Model (1 - RTWaxman):  3 100 10 1  2  0.15 0.2 1 1 10.0 1024.0 \0

Nodes: ( 3 )
4\t0\t0\t1\t1\t-1\tRT_NODE
5\t3\t4\t2\t2\t-1\tRT_NODE
6\t3\t9\t1\t1\t-1\tRT_NODE

Edges: ( 2 ):
0\t4\t5\t5.0\t0.1\t10.0\t-1\t-1\tE_RT\tU
1\t5\t6\t5.0\t0.1\t10.0\t-1\t-1\tE_RT\tU
"""
INET = "3 2\n4 0 0\n5 3 4\n6 3 9\n4 5 5\n5 6 5\n"
TOSSIM = "noise 0 -105.0 4.0\ngain 0 1 -30\ngain 1 2 -20\n\nnoise 7 -104.0 4.0\n"
MOTE = """<mote><interface_config>Position<pos x="{}" y="{}"/></interface_config>
<interface_config>MoteID<id>{}</id></interface_config></mote>"""


@pytest.mark.parametrize(
    "content",
    [
        f"{ESSENCE}function ({PAIRS})\n",
        ESSENCE + "[[0,5,0; int(1..3)], [6,0,2; int(1..3)], [0,3,0; int(1..3)]; int(1..3)]",
        DZN + "[|\n0,5,0,|\n6,0,2,|\n0,3,0|];\n",
        DZN + "array2d(1..3, 1..numberNodes, [0,5,0, 6,0,2, 0,3,0]);",
        "3 2\n0 5 0\n6 0 2\n0 3 0\n",
    ],
)
def test_the_benchmarks_name_their_source_and_write_zero_for_no_link(read, content):
    network = read(content)
    assert (network.ids, network.source) == (("1", "2", "3"), "2")
    assert network.matrix.tolist() == [[0, 5, inf], [6, 0, 2], [inf, 3, 0]]


def test_a_first_line_that_may_be_the_matrixs_shape(warning):
    assert "--format lns" in warning("3 3\n0 5 0\n6 0 2\n0 3 0\n")


def test_costs_above_the_greatest_power_get_a_warning(warning):
    assert "1 costs above maxPower" in warning(DZN + "[|0,5,0|6,0,2|0,3,0|]; maxPower = 5;")


@pytest.mark.parametrize("content", [BRITE, INET])
def test_nodes_then_links(read, content):
    assert read(content).digest == read("id,x,y\n4,0,0\n5,3,4\n6,3,9\n").digest
    assert read(content, holds="links").instance().matrix[0].tolist() == [0, 25, inf]


def test_links_under_the_numbers_of_nodes_and_links(read):
    assert read("3 2\n1 2 5\n2 3 4\n").digest == read("from,to,cost\n1,2,5\n2,3,4\n").digest


def test_tossim_gains_work_one_way_and_noise_is_no_link(read):
    network = read(TOSSIM)
    assert network.ids == ("0", "1", "2", "7")
    assert network.matrix[1].tolist() == pytest.approx([inf, 0, 100, inf])
    assert read(TOSSIM, columns="_,from,to,cost", db="gain").ids == network.ids


@pytest.mark.parametrize(
    ("content", "points"),
    [
        ("0.0 7.5 2.0\n0.0 3.0 4.0\n", [[7.5, 2], [3, 4]]),
        ("0.0 7.5 2.0 9.0 1.0 1.0\n0.0 3.0 4.0 9.0 5.0 5.0\n", [[7.5, 2], [3, 4]]),
        ("#3D\n0.0 7.5 2.0 1.0\n0.0 3.0 4.0 6.0 9.0 5.0 5.0 5.0\n", [[7.5, 2, 1], [3, 4, 6]]),
    ],
)
def test_bonnmotion_gives_starting_positions(read, content, points):
    assert read(content).points.tolist() == points


def test_cooja_gives_the_motes_of_the_simulation_only(read):
    motes = MOTE.format(0, 0, 4) + MOTE.format(3, 4, 9)
    simulation = f"<simulation><motetype>{motes}</motetype></simulation>"
    network = read(f"<simconf>{simulation}<plugin><mote>0</mote></plugin></simconf>")
    assert network.digest == read("id,x,y\n4,0,0\n9,3,4\n").digest


def test_tables_that_start_like_these_formats_stay_tables(read, refusal):
    assert read("2 1\n0 5\n5 0\n").nodes == 3
    assert read("0.0 1.0\n0.0 2.0\n0.0 3.0\n").nodes == 3
    assert read("0.0 1.0 2.0\n1.0 0.0 3.0\n2.0 3.0 0.0\n").matrix[1, 2] == 3
    assert read("0.0 7.5 2.0\n0.0 3.0 4.0\n", columns="x,y,z").points.shape == (2, 3)
    assert "from=1,to=2,cost=3" in refusal("0.0 1.0 5.5\n0.0 2.0 7.5\n")


REFUSED = {
    "the source is '4', but the nodes are 1 to 3": "3 4\n0 5 0\n6 0 2\n0 3 0\n",
    "5 nodes, but 2 rows of costs": "5 1\n0 1 1 1 1\n1 0 1 1 1\n",
    "row 2 of linkCosts has 2 costs": DZN + "[|0,5,0|6,0|0,3,0|];",
    "row 1 of linkCosts: '5 1' is not a number": DZN + "[|0,5 1,0|6,0,2|0,3,0|];",
    "linkCosts is cut short": f"{ESSENCE}function ({PAIRS}",
    "must link the nodes 1 to 3": f"{ESSENCE}function ({PAIRS}, (0,1) --> 4)",
    "gives (1,2) two costs": f"{ESSENCE}function ({PAIRS}, (1,2) --> 4)",
    "no value for linkCosts": "language Essence 1.3\nletting capacity be 7\n",
    "says 3 nodes and 2 links, but 4 rows": "3 2\n0 0 0\n1 3 4\n2 3 9\n0 1 5\n",
    "line 6: '5 7 5' is no link": INET.replace("5 6 5", "5 7 5"),
    "line 4 says 4, but 3 rows": BRITE.replace("( 3 )", "( 4 )"),
    "line 1 is neither": "gian 2 1 -9\n" + TOSSIM,
    "line 2 is neither": "A title\ngain 2 #DIV/0! -9\n" + TOSSIM,
    "line 6 is neither": TOSSIM + "loss 0 1 2\n",
    "line 2 is not BonnMotion's waypoints": "0.0 1.0 2.0\n0.0 3.0 4.0 9.0 5.0\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(refusal, message):
    assert message in refusal(REFUSED[message])
