"""ewma, shrink and less: the heuristics that raise powers by fixed rules."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mebp
from mebp.errors import InputError, InvalidTreeError
from tests import reference
from tests.networks import KINDS, cost_matrix, network, random_tree

CROWDED = ["coincident", "underflow"]  # these have 30 nodes or more, which the plain rules feel


def start_of(instance, seed):
    return (random_tree(instance, seed) if seed % 2 else mebp.bip(instance).parent).tolist()


def assert_follow_the_rules(instance, seed):
    cost, start, r = cost_matrix(instance), start_of(instance, seed), 1 + seed % 3
    for found, expected in [
        (mebp.ewma(instance), reference.ewma(cost, instance.source)),
        (mebp.shrink(instance, start, r), reference.shrink(cost, start, r)),
        (mebp.less(instance, start), reference.less(cost, start)),
    ]:
        assert found.parent.tolist() == expected
        assert found.power.tolist() == reference.powers(cost, expected)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in CROWDED])
@given(seed=st.integers(0, 2**32), nodes=st.integers(1, 16))
def test_they_follow_the_plain_rules(kind, seed, nodes):
    assert_follow_the_rules(network(kind, seed, nodes), seed)


@pytest.mark.parametrize("kind", [*CROWDED, "uniform", "tenths", "cube"])
def test_they_follow_them_over_several_leaves_of_the_index(kind):
    assert_follow_the_rules(network(kind, 2, 32), 2)


@pytest.mark.parametrize("scale", [1e-321, 1e-300, 1e299])
def test_they_follow_them_at_the_ends_of_the_floats(scale):
    for seed in range(3):
        costs = np.random.default_rng(seed).random((10, 10)) * scale
        assert_follow_the_rules(mebp.Instance.from_costs(costs), seed)


@pytest.mark.parametrize("kind", ["uniform", "grid", "far clusters"])
def test_points_and_their_matrix_give_the_same_trees(kind):
    """At this size `less` pauses in mid-scan, and at other places for the matrix."""
    points = network(kind, 1, 500)
    matrix, start = mebp.Instance.from_costs(cost_matrix(points), points.source), mebp.bip(points)
    assert np.array_equal(mebp.ewma(points).parent, mebp.ewma(matrix).parent)
    for search in (mebp.shrink, mebp.less):
        assert np.array_equal(search(points, start).parent, search(matrix, start).parent)


def test_counters():
    line = mebp.Instance.from_points([[0, 0], [2, 0], [3, 0]])
    for search in (mebp.shrink, mebp.less):
        found = search(line, [-1, 0, 0])
        assert (found.arc_exchanges, found.node_checks, found.rounds) == (1, 6, 2)


@pytest.mark.parametrize("name", ["shrink", "less", "ilo", "anneal"])
def test_a_search_refuses_a_start_that_is_no_tree(name):
    with pytest.raises(InvalidTreeError, match="cycle"):
        getattr(mebp, name)(mebp.Instance.from_points(np.eye(3)), [-1, 2, 1])


@pytest.mark.parametrize("r", [0, 1.5, True, "2"])
def test_shrink_refuses_a_bad_r(r):
    with pytest.raises(InputError, match="shrink's r is a whole number from 1"):
        mebp.shrink(mebp.Instance.from_points(np.eye(3)), [-1, 0, 0], r)


def test_less_refuses_a_large_network_before_it_looks_at_the_start():
    with pytest.raises(InputError, match="at most 5,000 nodes"):
        mebp.less(mebp.Instance.from_points(np.zeros((5001, 2))), None)
