from math import inf

import networkx as nx
import numpy as np
import pytest

import mebp
from mebp.errors import InputError

PATH = [("a", "b", 2.0), ("b", "c", 3.0)]


def weighted(kind, edges=PATH):
    graph = kind()
    graph.add_weighted_edges_from(edges)
    return graph


@pytest.mark.parametrize(("kind", "from_b"), [(nx.Graph, [2, 0, 3]), (nx.DiGraph, [inf, 0, 3])])
def test_edges_are_the_links(kind, from_b):
    instance = mebp.from_networkx(weighted(kind))
    assert (instance.ids, instance.matrix[1].tolist()) == (("a", "b", "c"), from_b)


def test_the_cheapest_parallel_edge_counts():
    graph = weighted(nx.MultiGraph, [("a", "b", 2), ("b", "a", 1), ("a", "b", 5)])
    assert mebp.from_networkx(graph).matrix[0, 1] == 1


def test_positions_give_points():
    graph = nx.random_geometric_graph(5, 0.3, seed=1)
    instance = mebp.from_networkx(graph, alpha=3, source=4)
    assert instance.points.tolist() == [graph.nodes[node]["pos"] for node in graph]
    assert (instance.alpha, instance.source) == (3, 4)


def test_a_graph_with_both_positions_and_weights_needs_a_choice():
    graph = weighted(nx.Graph)
    nx.set_node_attributes(graph, {"a": (0, 0), "b": (1, 0), "c": (2, 0)}, "pos")
    with pytest.raises(InputError, match="position='pos'"):
        mebp.from_networkx(graph)
    assert mebp.from_networkx(graph, position="pos").cost(0, 2) == 4
    assert mebp.from_networkx(graph, weight="weight").cost(0, 2) == inf


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph(), {}, "no nodes"),
        (weighted(nx.Graph), {"source": "A"}, "Did you mean 'a'"),
        (weighted(nx.Graph), {"weight": "loss"}, "from 'a' to 'b' is None"),
        (weighted(nx.Graph, [("a", "b", -1)]), {}, "from 'a' to 'b' is -1"),
        (weighted(nx.Graph), {"position": "xy"}, "Node 'a' has no 'xy'"),
        (weighted(nx.DiGraph), {"source": "b"}, "'a' cannot be reached"),
    ],
)
def test_refusals(graph, options, message):
    with pytest.raises(InputError, match=message):
        mebp.from_networkx(graph, **options)


@pytest.mark.parametrize(
    "instance",
    [
        mebp.Instance.from_points([[0, 0], [3, 4]], 4, 1, ids=["007", "b"]),
        mebp.Instance.from_costs([[0, inf, 1], [0, 0, inf], [2, 3, 0]], 1, ids="abc"),
    ],
)
def test_round_trip(instance):
    copy = mebp.from_networkx(mebp.to_networkx(instance))
    assert (copy.ids, copy.source, copy.alpha) == (instance.ids, 1, instance.alpha)
    assert np.array_equal(copy.points, instance.points)
    assert np.array_equal(copy.matrix, instance.matrix)


def test_a_solution_becomes_its_tree():
    instance = mebp.from_networkx(weighted(nx.Graph), source="c")
    tree = mebp.to_networkx(instance, mebp.bip(instance))
    assert set(tree.edges.data("weight")) == {("c", "b", 3), ("b", "a", 2)}
    assert dict(tree.nodes.data("power")) == {"a": 0, "b": 2, "c": 3}
    assert tree.graph == {"source": "c", "total_power": 5}


def test_a_group_and_a_radio_survive_the_round_trip():
    radio = {"max_range": 2.0, "fixed_cost": 1.0, "levels": 4}
    points = [[0, 0], [1.2, 0], [3, 0], [9, 0]]
    instance = mebp.Instance.from_points(points, ids="abcd", destinations=[2], **radio)
    graph = mebp.to_networkx(instance)
    assert [node for node, wanted in graph.nodes.data("destination") if wanted] == ["c"]
    for copy in (mebp.from_networkx(graph), mebp.from_networkx(graph, weight="weight")):
        assert copy.destinations.tolist() == [2]
        assert copy.costs_from(1).tolist() == [3.25, 0, 5, np.inf]
    assert list(mebp.to_networkx(instance, mebp.bip(instance)).edges) == [("a", "b"), ("b", "c")]
    with pytest.raises(ValueError, match="max_range needs positions"):
        mebp.from_networkx(graph, weight="weight", max_range=3)
    with pytest.raises(ValueError, match="destination 'e' is not in the graph"):
        mebp.from_networkx(graph, destinations=["e"])
