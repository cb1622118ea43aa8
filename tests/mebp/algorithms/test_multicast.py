"""The built-ins with groups and radios, against the plain rules."""

from dataclasses import replace
from pathlib import Path
from runpy import run_path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mebp
from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.growth import EXTRA_POWER, LINK_COST
from mebp.algorithms.paths import grow_by_paths
from mebp.algorithms.start import prepare
from mebp.problem.solution import check
from tests import reference
from tests.networks import KINDS, POINTS, cost_matrix, network, reached, varied

seeds = st.integers(0, 2**32)


def broadcast_then_prune(instance, nodes, solve):
    found = solve(reference.among(cost_matrix(instance), nodes))
    parent = [-1] * instance.nodes
    for w, u in zip(nodes, found, strict=True):
        parent[w] = nodes[u] if u >= 0 else -1
    return reference.pruned(parent, instance.destinations.tolist())


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, nodes=st.integers(2, 30))
def test_a_construction_is_the_pruned_broadcast_to_all_that_can_be_reached(kind, seed, nodes):
    instance = varied(kind, seed, nodes)
    cost = cost_matrix(instance)
    nodes = reached(cost, instance.source)
    source = nodes.index(instance.source)
    rules = {k: lambda c, k=k: reference.grow(c, source, k) for k in ("bip", "mst", "spt")}
    for name, rule in (rules | {"ewma": lambda c: reference.ewma(c, source)}).items():
        found = getattr(mebp, name)(instance)
        assert found.parent.tolist() == broadcast_then_prune(instance, nodes, rule)
        assert found.power.tolist() == reference.powers(cost, found.parent)
        check(instance, found)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, nodes=st.integers(2, 18))
def test_a_search_is_the_pruned_broadcast_among_its_starts_nodes(kind, seed, nodes):
    instance = varied(kind, seed, nodes)
    start = mebp.spt(instance)
    nodes = sorted([instance.source, *np.flatnonzero(start.parent >= 0).tolist()])
    inner = [nodes.index(u) if u >= 0 else -1 for u in start.parent[nodes]]
    rules = {
        name: lambda cost, name=name: getattr(reference, name)(cost, inner)[0]
        for name in ("sweep", "sweep_critical", "bus")
    }
    rules["shrink"] = lambda cost: reference.shrink(cost, inner)
    if len(nodes) < 20:
        rules["less"] = lambda cost: reference.less(cost, inner)
    for name, rule in rules.items():
        found = BUILT_INS[name].unchecked(instance, start)
        assert found.parent.tolist() == broadcast_then_prune(instance, nodes, rule)
        check(instance, found, start if BUILT_INS[name].only_lowers else None)
    found = mebp.ilo(instance, start, effort=0.02)
    check(instance, found)
    assert found.trace[-1][1] == found.total_power <= start.total_power


@pytest.mark.parametrize("kind", POINTS)
@given(seed=seeds, nodes=st.integers(100, 250))
def test_points_under_a_radio_and_their_matrix_give_the_same_trees(kind, seed, nodes):
    points = varied(kind, seed, nodes, matrix_radios=False)
    matrix = mebp.Instance.from_costs(cost_matrix(points), points.source, destinations=points.group)
    for construct in (mebp.mst, mebp.spt, mebp.spf, mebp.mipf, mebp.bip):
        start = construct(points)
        assert np.array_equal(start.parent, construct(matrix).parent)
    for search in (mebp.sweep, mebp.sweep_critical, mebp.bus):
        assert np.array_equal(search(points, start).parent, search(matrix, start).parent)


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, nodes=st.integers(2, 22))
def test_paths_are_added_by_the_plain_rule(kind, seed, nodes):
    instance = varied(kind, seed, nodes)
    cost = np.array(cost_matrix(instance))
    links = cost[np.isfinite(cost) & ~np.eye(len(cost), dtype=bool)]
    for name in ("spf", "mipf"):
        found = getattr(mebp, name)(instance)
        check(instance, found)
        if links.min() > 1e-12 * links.max():  # over free links, equal paths may differ
            plain = reference.paths_first(
                cost.tolist(), instance.source, instance.destinations, name
            )
            assert found.parent.tolist() == plain


@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds, nodes=st.integers(1, 80))
def test_on_a_broadcast_the_paths_are_the_links_of_mst_and_bip(kind, seed, nodes):
    instance = network(kind, seed, nodes)
    for price, name, same in ((LINK_COST, "spf", mebp.mst), (EXTRA_POWER, "mipf", mebp.bip)):
        assert np.array_equal(grow_by_paths(instance, price).parent, same(instance).parent)
        assert np.array_equal(getattr(mebp, name)(instance).parent, same(instance).parent)


@pytest.mark.parametrize(
    ("count", "expected"),
    [
        (5, [0.210619, 0.206796, 0.173710, 0.165719, 0.163185]),
        (10, [0.259506, 0.253944, 0.233362, 0.218380, 0.215735]),
        (25, [0.338421, 0.326968, 0.329820, 0.309342, 0.301361]),
        (50, [0.399008, 0.382644, 0.412982, 0.384460, 0.368297]),
    ],
)
def test_mean_powers_at_100_nodes(count, expected):
    powers = []
    for i in range(30):
        points = np.random.default_rng([4242, 100, i]).random((100, 2))
        instance = mebp.Instance.from_points(points, destinations=range(1, count + 1))
        bip, mipf = mebp.bip(instance), mebp.mipf(instance)
        trees = bip, mebp.sweep(instance, bip), mebp.spf(instance), mipf, mebp.sweep(instance, mipf)
        powers.append([tree.total_power for tree in trees])
    assert np.mean(powers, axis=0) == pytest.approx(expected, abs=5e-7)


def test_a_source_that_has_paid_its_fixed_cost_serves_its_whole_spot():
    instance = mebp.Instance.from_points(np.zeros((60, 2)), source=40, fixed_cost=1)
    assert mebp.bip(instance).total_power == mebp.bus(instance, mebp.mst(instance)).max_power == 1


def test_searches_from_one_multicast_tree_share_their_preparation():
    instance = replace(network("uniform", 1, 50), group=[7, 8, 9])
    start = mebp.bip(instance)
    assert prepare(instance, start) is prepare(instance, start)
    assert len(prepare(instance, start).ids) == 1 + (start.parent >= 0).sum() < 50


@pytest.mark.parametrize("radio", [{}, {"max_range": 0.3, "fixed_cost": 0.01}])
def test_the_example_improves_a_multicast(radio):
    improve = run_path(Path(__file__).parents[3] / "examples/expand.py")["improve"]
    rng = np.random.default_rng(0)
    instance = mebp.Instance.from_points(rng.random((60, 2)), destinations=range(1, 16), **radio)
    start = mebp.bus(instance, mebp.bip(instance))
    found = mebp.Solution.from_parents(instance, improve(instance, start, rng))
    assert found.total_power < start.total_power
