import hashlib
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csgraph

import mebp
from mebp.problem.generation import effective, generate_instance, require_possible
from mebp.problem.layouts import generate
from mebp.problem.randomness import power_of_ten
from mebp.problem.solution import check
from tests import reference
from tests.networks import cost_matrix, network, random_tree

LINE = [[0, 0], [1, 0], [3, 0], [4, 0], [9, 0]]


@pytest.mark.parametrize("alpha", [2, 3.5])
@pytest.mark.parametrize(
    "radio",
    [{"max_range": 3}, {"fixed_cost": 7}, {"max_range": 4, "levels": 3, "fixed_cost": 0.5}],
)
def test_costs_follow_the_plain_rule(alpha, radio):
    points = np.random.default_rng(0).integers(0, 8, (70, 2))
    instance = pickle.loads(pickle.dumps(mebp.Instance.from_points(points, alpha, **radio)))
    assert np.array_equal(instance.points, points) and instance.matrix is None
    for u, row in enumerate(cost_matrix(instance)):
        plain = [reference.radio_cost(math.dist(points[u], at), alpha, **radio) for at in points]
        plain[u] = 0
        assert row == pytest.approx(plain)
        for power in (0, 8, math.inf):
            near = [w for w in range(70) if w != u and row[w] <= power and row[w] < math.inf]
            assert instance.neighbours(u, power).tolist() == sorted(near, key=row.__getitem__)


def test_a_link_as_long_as_the_range_exists():
    instance = mebp.Instance.from_points([[0, 0, 0], [1, 1, 1]], max_range=math.sqrt(3))
    assert mebp.bip(instance).total_power == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"destinations": 2}, "list of node numbers"),
        ({"destinations": [5]}, "from 0 to 4, not 5"),
        ({"destinations": [True]}, "not True"),
        ({"destinations": [1, 1]}, "1 is repeated"),
        ({"destinations": [0]}, "other than the source"),
        ({"max_range": 0}, "max_range is a number above 0"),
        ({"fixed_cost": math.nan}, "fixed_cost is a number from 0"),
        ({"levels": 3}, "give a max_range"),
        ({"max_range": 9, "levels": 1.5}, "whole number"),
        ({"max_range": 2}, "Node 4 cannot be reached .* Raise max_range"),
        ({"max_range": 1, "destinations": [1, 3]}, "Node 3 cannot be reached"),
    ],
)
def test_refuses(arguments, message):
    with pytest.raises(ValueError, match=message):
        mebp.Instance.from_points(LINE, **arguments)


def test_a_group_of_all_others_is_a_broadcast():
    instance = mebp.Instance.from_points(LINE, source=1, destinations=range(5), fixed_cost=0)
    assert not instance.is_multicast and not instance.radio
    assert replace(instance, source=2).destinations.tolist() == [0, 1, 3, 4]


def test_only_the_destinations_paths_count():
    instance = mebp.Instance.from_points(LINE, destinations=[2], max_range=2)
    tree = mebp.Solution.from_parents(instance, [-1, 0, 1, 4, 3])
    assert (tree.parent.tolist(), tree.total_power) == ([-1, 0, 1, -1, -1], 5)
    faults = {
        "Node 1 has the parent -1": [-1, -1, 1, -1, -1],
        "Node 1 has the parent 7": [-1, 7, 1, -1, -1],
        "Node 2 is on a cycle": [-1, 0, 3, 2, -1],
        "no link": [-1, -1, 0, -1, -1],
        "must have the parent -1": [1, 0, 1, -1, -1],
    }
    for message, parent in faults.items():
        with pytest.raises(ValueError, match=message):
            mebp.bus(instance, parent)
    with pytest.raises(ValueError, match="Node 3 has a parent, but is on no destination's path"):
        check(instance, replace(tree, parent=np.array([-1, 0, 1, 2, -1])))


def test_the_checker_counts_the_fixed_cost():
    plain = mebp.Instance.from_points(LINE)
    with pytest.raises(ValueError, match="node 0 is not the cost"):
        check(mebp.Instance.from_points(LINE, fixed_cost=1), mebp.bip(plain))


@pytest.mark.parametrize("nodes", [1, 2, 9, 40])
@pytest.mark.parametrize("kind", ["integers", "tied matrix"])
def test_a_trees_shape_is_the_same_checked_or_not(kind, nodes):
    instance = network(kind, nodes, nodes)
    parent = random_tree(instance, 1)
    checked, unchecked = (mebp.Solution.from_parents(instance, parent) for _ in range(2))
    check(instance, checked)
    depth = max(len(reference.path_to_root(parent, w)) for w in range(nodes)) - 1
    for tree in (checked, unchecked):
        shape = tree.transmitters, tree.max_power, tree.depth
        assert shape == (len(set(parent)) - 1, max(tree.power), depth)


def test_settings_leave_the_points_and_nest_the_groups():
    points = generate("uniform", 30, 1, 2)
    small = generate_instance("uniform", 30, 1, 2, destinations=3, max_range=2, shadowing=1)
    large = generate_instance("uniform", 30, 1, 2, alpha=4, destinations=9, side=5)
    assert np.array_equal(small.points, points) and np.array_equal(large.points, 5 * points)
    assert len(small.destinations) == 3 and set(small.destinations) < set(large.destinations)


def test_points_are_drawn_again_until_all_connect():
    side, first_draws = 250 * math.sqrt(100 * math.pi / 8), 0
    for replicate in range(12):
        values = {"density": 8, "max_range": 250, "destinations": 1}
        instance = generate_instance("uniform", 100, 1, replicate, **values)
        lengths = np.linalg.norm(instance.points[:, None] - instance.points, axis=2)
        assert csgraph.connected_components(lengths <= 250)[0] == 1
        first_draws += np.array_equal(
            instance.points, side * generate("uniform", 100, 1, replicate)
        )
    assert 0 < first_draws < 12


def test_shadows_are_normal_in_decibels_and_the_same_both_ways():
    plain, shadowed = (
        np.array(cost_matrix(generate_instance("uniform", 300, 1, 0, alpha=3, shadowing=sigma)))
        for sigma in (0, 6)
    )
    pairs = np.triu_indices(300, 1)
    decibels = 10 * np.log10(shadowed[pairs] / plain[pairs])
    assert np.array_equal(shadowed, shadowed.T) and len(set(decibels)) == len(decibels)
    assert (decibels.mean(), decibels.std()) == pytest.approx((0, 6), abs=0.1)
    exponents = np.linspace(-9, 9, 999)
    assert power_of_ten(exponents) == pytest.approx(10**exponents, rel=1e-13)


def test_generated_instances_never_change():
    values = {"destinations": 5, "density": 3, "max_range": 2, "fixed_cost": 1, "shadowing": 8}
    digest = hashlib.sha256()
    for nodes, more in ((40, {"levels": 4}), (300, {"density": 12})):
        instance = generate_instance("uniform", nodes, 1, 3, **values | more)
        for array in (instance.points, instance.destinations, cost_matrix(instance)):
            digest.update(np.array(array, "<f8").tobytes())
    assert digest.hexdigest()[:16] == "21834eca0edf64c2"


def test_values_that_change_nothing_are_not_set():
    assert effective({"destinations": "all", "side": 1, "fixed_cost": 0, "shadowing": 0.0}) == {}


@pytest.mark.parametrize(
    ("layout", "nodes", "values", "message"),
    [
        ("uniform", 10, {"destinations": 10}, "only 9 besides the source"),
        ("uniform", 10, {"destinations": 0}, "whole number from 1"),
        ("uniform", 10, {"density": 6}, "give a max_range"),
        ("uniform", 10, {"density": 6, "max_range": 1, "side": 2}, "one of density and side"),
        ("disc", 10, {"density": 6, "max_range": 1}, "layout uniform"),
        ("uniform", 20_001, {"shadowing": 4}, "at most 20,000 nodes"),
        ("uniform", 10, {"side": 1e9, "alpha": 50}, "overflow"),
        ("uniform", 100, {"density": 4.5, "max_range": 1}, "Raise density"),
        ("grid", 9, {"max_range": 0.9}, "Raise max_range: 1.1 is enough"),
    ],
)
def test_impossible_settings_are_refused_before_the_run(layout, nodes, values, message):
    with pytest.raises(ValueError, match=message):
        require_possible(layout, nodes, count=100, **values)


@pytest.mark.parametrize("layout", ["uniform", "clusters", "corridor", "cube"])
def test_the_advised_range_connects(layout):
    with pytest.raises(ValueError, match="too seldom") as refusal:
        require_possible(layout, 200, count=5, max_range=0.01)
    enough = float(str(refusal.value).split()[-3])
    require_possible(layout, 200, count=5, max_range=enough)
    assert all(generate_instance(layout, 200, 7, i, max_range=enough) for i in range(5))


def test_a_range_that_seldom_connects_is_still_allowed():
    require_possible("uniform", 100, count=10_000, density=6, max_range=250)
