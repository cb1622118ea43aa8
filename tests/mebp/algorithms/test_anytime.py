"""ilo and anneal: the searches that take a seed, and an effort or a budget."""

import itertools
import math
import time

import numpy as np
import pytest

import mebp
from mebp.algorithms.incumbent import Incumbent
from mebp.algorithms.warm_up import warm_up
from mebp.errors import InputError
from mebp.problem.generation import generate_instance
from mebp.problem.layouts import generate
from mebp.problem.solution import check
from tests.networks import KINDS, MATRICES, network, random_tree, varied

both = pytest.mark.parametrize("search", [mebp.ilo, mebp.anneal], ids=["ilo", "anneal"])


def uniform(nodes, replicate=0):
    instance = mebp.Instance.from_points(generate("uniform", nodes, 5, replicate))
    return instance, mebp.bip(instance)


@pytest.fixture
def ticks(monkeypatch):
    """A clock that gains a second at each look."""
    warm_up(["ilo", "anneal"])
    clock = itertools.count()
    monkeypatch.setattr(time, "perf_counter", clock.__next__)
    return clock


def assert_sound(instance, start, found):
    check(instance, found)
    seconds, powers = np.array(found.trace).T
    assert powers[0] == mebp.Solution.from_parents(instance, start).total_power
    assert powers[-1] == found.total_power
    assert (np.diff(powers) < 0).all() and (np.diff(seconds) >= 0).all()


@both
@pytest.mark.parametrize("kind", KINDS)
def test_gives_a_tree_no_worse_than_its_start(search, kind):
    for seed, nodes in enumerate([1, 2, 3, 9, 62, 63, 130]):
        instance = network(kind, seed, nodes)
        start = random_tree(instance, seed) if seed % 2 else mebp.mst(instance).parent
        assert_sound(instance, start, search(instance, start, seed=seed, effort=0.02))


@pytest.mark.parametrize("kind", KINDS)
def test_anneal_gives_a_pruned_tree_for_any_group_and_radio(kind):
    for seed, nodes in enumerate([2, 3, 9, 30, 62, 63, 130, 130]):
        instance = varied(kind, seed, nodes)
        start = mebp.spt(instance)
        found = mebp.anneal(instance, start, seed=seed, effort=0.02)
        assert_sound(instance, start.parent, found)
        assert found.total_power <= mebp.mipf(instance).total_power


@pytest.mark.parametrize("count", [1, 2, 4, 8, 13, 18])
def test_anneal_finds_multicast_optima_of_20_nodes(count):
    for replicate in range(6):
        instance = generate_instance("uniform", 20, 5, replicate, destinations=count)
        found = mebp.anneal(instance, mebp.bip(instance), effort=0.2)
        assert found.total_power == pytest.approx(mebp.optimal(instance).total_power, rel=1e-12)


@pytest.mark.parametrize(
    ("count", "ceiling"), [(5, 0.157711), (10, 0.205296), (25, 0.276353), (50, 0.323896)]
)
def test_anneal_beats_restarts_from_mipf_at_100_nodes(count, ceiling):
    """The ceilings are for the best of 16 noisy runs of mipf, each annealed among its own nodes,
    less 1% for the two larger groups. A second allows five times this effort or more."""
    powers = []
    for i in range(30):
        points = np.random.default_rng([4242, 100, i]).random((100, 2))
        instance = mebp.Instance.from_points(points, destinations=range(1, count + 1))
        effort = 0.07 if count == 50 else 0.015
        powers.append(mebp.anneal(instance, mebp.bip(instance), effort=effort).total_power)
    assert np.mean(powers) <= ceiling


@pytest.mark.parametrize(
    "radio",
    [
        {"max_range": 0.2},
        {"fixed_cost": 0.05, "alpha": 4},
        {"max_range": 0.3, "fixed_cost": 5},
        {"max_range": 0.3, "levels": 3},
        {"shadowing": 8},
    ],
    ids=str,
)
@pytest.mark.parametrize("count", [15, "all"])
def test_anneal_is_the_strongest_under_each_radio(radio, count):
    anneal, others = 0, np.zeros(4)
    for replicate in range(3):
        instance = generate_instance("uniform", 120, 5, replicate, destinations=count, **radio)
        start, mipf = mebp.bip(instance), mebp.mipf(instance)
        anneal += mebp.anneal(instance, start, effort=0.2).total_power
        trees = mebp.ilo(instance, start), mebp.ilo(instance, mipf), mebp.ewma(instance)
        others += [tree.total_power for tree in (*trees, mebp.shrink(instance, mipf, 3))]
    assert anneal <= others.min()


@both
def test_keeps_a_start_that_it_cannot_beat(search):
    instance, start = uniform(150)
    strong = mebp.anneal(instance, start, effort=0.1)
    assert search(instance, strong, effort=0.002).total_power <= strong.total_power


@both
@pytest.mark.parametrize("scale", [1e-321, 1e-300, 1e299])
def test_works_at_the_ends_of_the_floats(search, scale):
    instance = mebp.Instance.from_costs(np.random.default_rng(0).random((70, 70)) * scale)
    start = mebp.mst(instance)
    found = search(instance, start, effort=0.02)
    assert_sound(instance, start.parent, found)
    assert found.total_power < start.total_power


@both
@pytest.mark.parametrize("settings", [{}, {"destinations": 60, "fixed_cost": 0.02}], ids=str)
def test_the_seed_decides_and_the_clock_does_not(search, settings, request):
    instance = generate_instance("uniform", 80, 5, 0, **settings)
    start = mebp.bip(instance)
    trees = [search(instance, start, seed=seed, effort=0.04).parent.tolist() for seed in range(6)]
    assert trees.count(trees[0]) < len(trees)
    request.getfixturevalue("ticks")
    assert search(instance, start, seed=0, effort=0.04).parent.tolist() == trees[0]


@both
@pytest.mark.parametrize("settings", [{}, {"destinations": 60, "fixed_cost": 0.05}], ids=str)
def test_uses_its_budget_and_stops_at_any_stage(search, settings, ticks):
    instance = generate_instance("uniform", 70, 5, 0, **settings)
    start = mebp.bip(instance)
    for budget in [*range(1, 40, 3), 150]:
        began = next(ticks)
        found = search(instance, start, budget=budget)
        assert budget <= next(ticks) - began <= budget + 10
        assert_sound(instance, start.parent, found)
    assert found.total_power < mebp.bus(instance, start).total_power


@both
def test_a_tree_found_after_the_budget_does_not_count(search, ticks):
    instance, _ = uniform(70)
    star = np.minimum(np.arange(70) - 1, 0)
    for budget in range(1, 60, 2):
        assert search(instance, star, budget=budget).trace[-1][0] <= budget
    assert search(instance, star, budget=0.5).parent.tolist() == star.tolist()


def test_anneal_hands_in_its_tree_shortly_before_the_end(ticks):
    instance, start = uniform(3000)  # so large that it improves to the last
    assert 570 < mebp.anneal(instance, start, budget=600).trace[-1][0] <= 600


def test_a_trace_stays_small_and_keeps_its_ends():
    incumbent = Incumbent()
    for i in range(2, 3000):
        incumbent.offer(mebp.Solution(None, None, 4000 - i), seconds=i / 1000)
    assert 50 < len(incumbent.trace) <= 200
    assert (incumbent.trace[0], incumbent.trace[-1]) == ((0.002, 3998), (2.999, 1001))


@pytest.mark.parametrize("kind", ["uniform", "grid", "cube", *MATRICES])
def test_anneal_finds_small_optima(kind):
    instance = network(kind, 0, 15)
    found = mebp.anneal(instance, mebp.bip(instance))
    assert found.total_power == pytest.approx(mebp.optimal(instance).total_power, rel=1e-12)


def test_ilo_gains_on_less():
    gains = []
    for replicate in range(8):
        instance, start = uniform(20, replicate)
        gains.append(mebp.less(instance, start).total_power - mebp.ilo(instance, start).total_power)
    assert min(gains) >= 0 and max(gains) > 0


@pytest.mark.parametrize("has_points", [True, False])
def test_anneal_beats_ilo_on_more_than_one_window(has_points):
    instance = uniform(150)[0] if has_points else network("asymmetric", 0, 150)
    start = mebp.bip(instance)
    found = mebp.anneal(instance, start, effort=0.15)
    assert found.total_power < 0.995 * mebp.ilo(instance, start, effort=0.05).total_power


@pytest.mark.parametrize("nodes", [2001, 8001])
def test_anneal_finds_the_hops_between_tight_clusters(nodes):
    chance = np.random.default_rng(1)
    spots = chance.random((6, 2))[chance.integers(6, size=nodes)]
    instance = mebp.Instance.from_points(spots + chance.normal(0, 1e-3, (nodes, 2)))
    start = mebp.bip(instance)
    assert mebp.anneal(instance, start, effort=0.1).total_power < 0.89 * start.total_power


def test_anneal_finds_the_one_large_disc_of_a_cube():
    instance = mebp.Instance.from_points(generate("cube", 3000, 5, 0))
    found = mebp.anneal(instance, mebp.bip(instance), effort=0.02)
    assert np.bincount(found.parent + 1).max() > 2700
    assert found.total_power < 0.8  # from the very middle, the corners cost 0.75


@both
@pytest.mark.parametrize(
    ("name", "value"),
    [("seed", -1), ("seed", 0.5), ("seed", None), ("effort", 0), ("budget", math.inf)],
)
def test_refuses_a_bad_setting(search, name, value):
    with pytest.raises(InputError, match=f"'s {name} is"):
        search(*uniform(3), **{name: value})
