import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph, csr_array

import mebp
from mebp.problem.solution import check
from tests import reference
from tests.networks import KINDS, POINTS, cost_matrix, network

CONSTRUCTIONS = ["bip", "mst", "spt"]


@pytest.mark.parametrize("kind", KINDS)
@given(seed=st.integers(0, 2**32), nodes=st.integers(1, 60))
def test_follows_the_plain_rules(kind, seed, nodes):
    instance = network(kind, seed, nodes)
    cost = cost_matrix(instance)
    for name in CONSTRUCTIONS:
        solution = getattr(mebp, name)(instance)
        assert solution.parent.tolist() == reference.grow(cost, instance.source, name)
        assert solution.power.tolist() == reference.powers(cost, solution.parent)


@pytest.mark.parametrize("kind", POINTS)
@given(seed=st.integers(0, 2**32), nodes=st.integers(100, 500))
def test_points_and_their_matrix_give_the_same_trees(kind, seed, nodes):
    points = network(kind, seed, nodes)
    matrix = mebp.Instance.from_costs(cost_matrix(points), points.source)
    for construct in (mebp.bip, mebp.mst, mebp.spt):
        start = construct(points)
        assert np.array_equal(start.parent, construct(matrix).parent)
        for search in (mebp.sweep, mebp.sweep_critical, mebp.bus):
            ours, theirs = search(points, start), search(matrix, start)
            check(points, ours, start)
            assert np.array_equal(ours.parent, theirs.parent)
            assert (ours.arc_exchanges, ours.rounds) == (theirs.arc_exchanges, theirs.rounds)


@pytest.mark.parametrize("alpha", [1, 2, 3.3])
def test_baselines_agree_with_scipy(alpha):
    xy = np.random.default_rng(1).random((400, 2))
    cost = np.linalg.norm(xy[:, None] - xy, axis=2) ** alpha
    instance, others = mebp.Instance.from_points(xy, alpha), np.arange(1, 400)
    graph = csr_array(cost)
    weight = cost[mebp.mst(instance).parent[others], others].sum()
    assert weight == pytest.approx(csgraph.minimum_spanning_tree(graph).sum())
    _, predecessor = csgraph.dijkstra(graph, indices=0, return_predecessors=True)
    assert np.array_equal(mebp.spt(instance).parent[others], predecessor[others])


def test_bip_uses_power_already_spent():
    instance = mebp.Instance.from_costs([[0, 4, 6], [4, 0, 3], [6, 3, 0]])
    assert (mebp.bip(instance).total_power, mebp.mst(instance).total_power) == (6, 7)


def test_a_deep_tree_meets_no_recursion_limit():
    instance = mebp.Instance.from_points(np.outer(np.arange(50_000), [1, 0]))
    assert mebp.bus(instance, mebp.bip(instance)).total_power == 49_999
