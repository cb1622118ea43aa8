"""Advice is tried before it is offered, and the likeliest comes first."""

import pytest

from mebp.files.options import advised

TOWN = ["47.10213,8.30127", "47.11842,8.33419", "47.09157,8.35266", "47.13391,8.28874"]


def offers(message):
    return [line.partition("  (")[0] for line in message.split("\n  ")[1:]]


def rows(header, row):
    return "\n".join([header, *(row.format(i, *pair.split(",")) for i, pair in enumerate(TOWN))])


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (rows("Nr,Länge,Breite", "{0},{2},{1}"), "--columns lon=2,lat=3"),
        (rows("Nr,Breite,Länge", "{0},{1},{2},"), "--columns lat=2,lon=3"),
        (rows("", "n{0},roof,7,{1},{2}"), "--columns id,_,_,lat,lon"),
        (rows("id,wkt", "{0},POINT ({2} {1})"), "--columns lon=wkt.1,lat=wkt.2"),
        ("1 2 5\n2 3 6\n1 3 9\n3 4 2\n", "--columns from=1,to=2,cost=3"),
        (
            "a,b,hops,etx\np,q,1,5\nq,r,1,6\np,q,1,7\n",
            "--columns from=1,to=2,cost=4 --repeated mean",
        ),
        ("t,id,x,y\n0,a,0,0\n0,b,1,1\n5,a,2,2\n5,b,1,1\n", "--repeated first"),
        ("name,x,y\nmast,0,0\nmast,1,1\nroof,2,2\n", "--columns id=none"),
        ("from,to,loss (dB)\na,b,-70\n", "--db gain"),
    ],
)
def test_the_likeliest_offer_comes_first(refusal, content, first):
    assert offers(refusal(content))[0] == first


def test_an_offer_says_what_it_gives(refusal):
    assert refusal("p,q\n0,1\n30,41\n").split("\n")[1] == (
        "  --columns x=1,y=2  (2 nodes; first: x 0 [p], y 1 [q]; 40 across)"
    )


def test_what_does_not_read_is_not_offered(refusal):
    content = '{"a": [{"x": 1, "y": 2}], "b": [{"x": 3, "y": 4}], "c": [{"x": 5, "y": "?"}]}'
    assert offers(refusal(content)) == ["--key a", "--key b"]


def test_a_mistyped_cell_does_not_make_a_worse_offer_look_best(refusal):
    message = refusal(rows("a,b,c,d", "{1},{2},1.5{0},7.5{0}") + "\n47.1O2,8.3,1.5,7.5")
    assert "The likeliest reading fails too" in message
    assert "line 6: a is '47.1O2'" in message


def test_nothing_is_offered_if_nothing_reads(refusal):
    assert not advised(refusal("id,x,y\na,,\n"))


@pytest.mark.parametrize(("which", "x", "cost"), [("first", 0, 5), ("last", 2, 3)])
def test_one_of_several_rows_can_be_chosen(read, which, x, cost):
    nodes = read("id,x,y\na,0,0\nb,1,1\na,2,2\n", repeated=which)
    assert (nodes.ids, nodes.points[:, 0].tolist()) == (("a", "b"), [x, 1])
    assert read("from,to,cost\na,b,5\na,b,9\na,b,3\n", repeated=which).matrix[0, 1] == cost
