import heapq
import itertools
import math
import signal
import subprocess
import sys
import time
from dataclasses import replace

import highspy
import numpy as np
import pytest

import mebp
from mebp.algorithms.exact import search
from mebp.algorithms.exact.covering import CoveringProgram
from mebp.errors import InputError
from mebp.problem.generation import generate_instance
from tests.networks import KINDS, cost_matrix, network, varied

SMALL_KINDS = [kind for kind in KINDS if kind != "underflow"]


def exhaustive(instance):
    """The optimum, as the cheapest sequence of transmissions from {source} to the destinations."""
    cost, nodes = cost_matrix(instance), range(instance.nodes)
    sends = [[(p, {w for w in nodes if row[w] <= p}) for p in row if p < math.inf] for row in cost]
    queue, done = [(0.0, (instance.source,))], set()
    while True:
        total, informed = heapq.heappop(queue)
        if set(instance.destinations.tolist()).issubset(informed):
            return total
        if informed not in done:
            done.add(informed)
            for power, reached in itertools.chain(*(sends[u] for u in informed)):
                if not reached.issubset(informed):
                    heapq.heappush(queue, (total + power, tuple(sorted(reached.union(informed)))))


def assert_solves(instance):
    tree = mebp.optimal(instance)
    assert tree.total_power == pytest.approx(exhaustive(instance), rel=1e-12, abs=0)
    assert tree.total_power == mebp.Solution.from_parents(instance, tree.parent).total_power
    assert tree.proven is True
    assert tree.lower_bound == tree.total_power


def uniform(seed, nodes):
    return mebp.Instance.from_points(np.random.default_rng(seed).random((nodes, 2)))


@pytest.fixture
def no_heuristic_luck(monkeypatch):
    """Round only whole shares. Good trees, found early, would hide a faulty bound."""
    round_to_tree = search.round_to_tree

    def only_whole(network, levels, shares):
        if np.allclose(shares, shares.round()):
            return round_to_tree(network, levels, shares)
        return mebp.spt(network)

    monkeypatch.setattr(search, "round_to_tree", only_whole)


@pytest.mark.parametrize("kind", SMALL_KINDS)
@pytest.mark.parametrize("nodes", [1, 2, 3, 6, 11])
def test_agrees_with_exhaustive_search(kind, nodes):
    for seed in range(8):
        assert_solves(network(kind, seed, nodes))


@pytest.mark.parametrize("kind", ["uniform", "tenths", "grid", "asymmetric", "tied matrix"])
def test_the_search_alone_finds_the_optimum(kind, no_heuristic_luck):
    for seed in range(15):
        assert_solves(network(kind, seed, 13))


@pytest.mark.parametrize("kind", SMALL_KINDS)
def test_the_search_alone_finds_the_optimum_of_any_group_and_radio(kind, no_heuristic_luck):
    for seed in range(16):
        assert_solves(varied(kind, seed, [3, 7, 11, 11][seed % 4]))


@pytest.mark.parametrize(
    "radio",
    [
        {},
        {"max_range": 0.5},
        {"fixed_cost": 0.05},
        {"max_range": 0.6, "levels": 3},
        {"shadowing": 6},
        {"shadowing": 4, "max_range": 0.6, "levels": 4, "fixed_cost": 0.02},
    ],
    ids=str,
)
@pytest.mark.parametrize("layout", ["uniform", "grid"])
def test_proves_multicast_optima_under_each_radio(layout, radio):
    side = {"side": 0.3} if layout == "grid" else {}
    for count in (1, 2, 4, 7, 10):
        assert_solves(generate_instance(layout, 11, 1, count, destinations=count, **radio, **side))


def test_the_best_multicast_tree_is_not_the_best_broadcast_tree_pruned():
    instance = mebp.Instance.from_points([[0, 0], [1, 0], [2, 0], [-3, 0]], destinations=[2])
    assert mebp.optimal(replace(instance, group=None)).parent.tolist() == [-1, 0, 0, 0]
    assert mebp.optimal(instance).parent.tolist() == [-1, 0, 1, -1]


@pytest.mark.parametrize("toll", [1e3, 1e7, 1e10])
def test_one_huge_cost_does_not_hide_the_small_ones(toll, no_heuristic_luck):
    for seed in range(8):
        costs = np.random.default_rng(seed).random((13, 13))
        costs[:, -1] = costs[-2] = np.inf
        costs[-2, -1] = toll  # the only way to the last node, and it reaches no other
        assert_solves(mebp.Instance.from_costs(costs))


def test_nodes_on_one_spot_need_no_power():
    tree = mebp.optimal(mebp.Instance.from_points(np.ones((5, 2)), source=3))
    assert (tree.total_power, tree.lower_bound, tree.proven) == (0, 0, True)


def test_wrong_dual_prices_cause_no_false_proof(monkeypatch, no_heuristic_luck):
    solve, rng = CoveringProgram.solve, np.random.default_rng(0)

    def sloppy(program, deadline):
        shares, prices = solve(program, deadline)
        return shares, prices * rng.uniform(0.9, 1.3, len(prices))

    monkeypatch.setattr(CoveringProgram, "solve", sloppy)
    for seed in range(15):
        assert_solves(network("asymmetric", seed, 8))


@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e12, 1e200])
def test_the_tree_does_not_depend_on_the_scale(scale):
    for seed in range(4):
        instance = uniform(seed, 22)
        scaled = mebp.optimal(mebp.Instance.from_costs(np.array(cost_matrix(instance)) * scale))
        assert scaled.proven
        assert scaled.power / scale == pytest.approx(mebp.optimal(instance).power, rel=1e-12)


def test_denormal_costs_cause_no_false_proof():
    for seed in (15, 22, 29, 33, 38):
        costs = np.random.default_rng(seed).random((10, 10)) * 1e-322
        assert_solves(mebp.Instance.from_costs(costs))
    costs[0, 1] = 1e300  # must not overflow as the others are scaled up
    instance = mebp.Instance.from_costs(costs)
    assert_solves(instance)
    assert mebp.optimal(instance, time_limit=1e-9).lower_bound <= exhaustive(instance)


def test_an_annealed_start_leads_to_the_same_optimum(monkeypatch):
    monkeypatch.setattr("mebp.algorithms.exact.optimal.ANNEALED_START_FROM", 3)
    for kind in ("uniform", "tied matrix"):
        assert_solves(network(kind, 0, 11))


def test_an_unproven_tree_is_annealed(monkeypatch):
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)  # no time to search
    instance = uniform(0, 100)
    tree = mebp.optimal(instance, time_limit=0.5)
    assert not tree.proven
    assert tree.total_power < mebp.less(instance, mebp.bip(instance)).total_power


def test_ties_break_the_same_way_whatever_the_limit():
    grid = mebp.Instance.from_points(np.argwhere(np.ones((4, 5))))
    assert (mebp.optimal(grid).parent == mebp.optimal(grid, time_limit=1e6).parent).all()


@pytest.mark.parametrize("group", [None, range(8)])
def test_stopping_at_any_moment_brackets_the_optimum(monkeypatch, group):
    instance = replace(network("asymmetric", 1, 16), group=group)
    optimum = mebp.optimal(instance).total_power
    start = mebp.bus(instance, mebp.mipf(instance)).total_power
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)  # a second for each look

    bounds = set()
    for limit in itertools.count(1):
        tree = mebp.optimal(instance, time_limit=limit)
        assert 0 < tree.lower_bound <= optimum <= tree.total_power <= start
        assert tree.proven == (tree.lower_bound == tree.total_power)
        bounds.add(tree.lower_bound)
        if tree.proven:
            break
    assert len(bounds) > 5


def test_the_largest_network_gets_a_tree_and_a_bound_in_no_time():
    tree = mebp.optimal(uniform(0, 100), time_limit=1e-9)
    assert tree.proven is False
    assert 0 < tree.lower_bound < tree.total_power


def test_refuses_a_larger_network():
    with pytest.raises(InputError, match="at most 100 nodes"):
        mebp.optimal(uniform(0, 101))


@pytest.mark.parametrize("limit", [0, -1, math.nan, "5", True])
def test_refuses_a_bad_time_limit(limit):
    with pytest.raises(InputError, match="time_limit"):
        mebp.optimal(uniform(0, 3), time_limit=limit)


def test_prints_nothing(capfd):
    mebp.optimal(uniform(0, 20))
    assert capfd.readouterr() == ("", "")


def other_code_can_run_highs(threads):
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", threads)
    return other.run() == highspy.HighsStatus.kOk


@pytest.mark.parametrize("also_before", [True, False])
def test_other_code_can_give_highs_two_threads(also_before):
    highspy.Highs.resetGlobalScheduler(True)
    try:
        if also_before:
            assert other_code_can_run_highs(threads=2)
        assert_solves(network("asymmetric", 0, 11))
        assert other_code_can_run_highs(threads=2)
    finally:
        highspy.Highs.resetGlobalScheduler(True)


LONG_SEARCH = """
import signal, numpy, mebp
signal.signal(signal.SIGINT, signal.default_int_handler)
network = mebp.Instance.from_costs(numpy.random.default_rng(0).random((100, 100)))
mebp.optimal(network, time_limit=0.01)
print(flush=True)
mebp.optimal(network)
"""


def test_ctrl_c_stops_it():
    command = [sys.executable, "-c", LONG_SEARCH]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
