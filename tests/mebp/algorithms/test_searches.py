from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mebp
from tests import reference
from tests.networks import KINDS, cost_matrix, network, random_tree

SEARCHES = [mebp.sweep, mebp.sweep_critical, mebp.bus]
cases = given(seed=st.integers(0, 2**32), nodes=st.integers(1, 45), from_bip=st.booleans())


def case(kind, seed, nodes, from_bip):
    instance = network(kind, seed, nodes)
    start = mebp.bip(instance).parent if from_bip else random_tree(instance, seed)
    return instance, cost_matrix(instance), start.tolist()


@pytest.mark.parametrize("kind", KINDS)
@cases
def test_follows_the_plain_rules(kind, seed, nodes, from_bip):
    instance, cost, start = case(kind, seed, nodes, from_bip)
    for search in SEARCHES:
        found = search(instance, start)
        counters = found.arc_exchanges, found.node_checks, found.rounds
        assert (found.parent.tolist(), *counters) == getattr(reference, search.__name__)(
            cost, start
        )
        assert found.power.tolist() == reference.powers(cost, found.parent)
        assert (found.power <= reference.powers(cost, start)).all()


@pytest.mark.parametrize("kind", KINDS)
@cases
def test_bus_ends_in_a_local_optimum(kind, seed, nodes, from_bip):
    instance, cost, start = case(kind, seed, nodes, from_bip)
    found = mebp.bus(instance, start)
    parent = found.parent.tolist()
    for v in np.flatnonzero(found.power):
        critical = reference.critical_children(cost, parent, v)
        assert not all(reference.could_adopt(cost, parent, w) for w in critical)
    assert mebp.sweep(instance, found).arc_exchanges == 0
    assert mebp.sweep_critical(instance, found).arc_exchanges == 0


@pytest.mark.parametrize("kind", ["asymmetric", "incomplete", "uniform"])
@cases
def test_without_ties(kind, seed, nodes, from_bip):
    instance, cost, start = case(kind, seed, nodes, from_bip)
    for first in SEARCHES:
        found = first(instance, start)
        assert [search(instance, found).arc_exchanges for search in SEARCHES] == [0, 0, 0]
    moves = Counter()
    reference.bus(cost, start, moves)
    assert max(moves.values(), default=0) <= 2
    assert moves.total() == mebp.bus(instance, start).arc_exchanges


@pytest.mark.parametrize("search", SEARCHES)
def test_the_start_is_untouched(search):
    instance = network("uniform", 3, 200)
    start = mebp.bip(instance)
    parent, power = start.parent.copy(), start.power.copy()
    first, again = search(instance, start), search(instance, start)
    assert first.total_power == again.total_power < start.total_power
    assert np.array_equal(start.parent, parent) and np.array_equal(start.power, power)


def test_a_start_from_another_instance_is_priced_anew():
    xy = np.random.default_rng(0).random((60, 2))
    low, high = mebp.Instance.from_points(xy, 2), mebp.Instance.from_points(xy, 4)
    start = mebp.bip(low)
    mebp.bus(low, start)
    assert mebp.bus(high, start).total_power == mebp.bus(high, start.parent).total_power


def test_refuses_a_start_that_reaches_too_much(monkeypatch):
    monkeypatch.setattr("mebp.algorithms.start.MAX_REACH", 1000)
    instance = network("uniform", 0, 100)
    with pytest.raises(ValueError, match="shorter links"):
        mebp.bus(instance, random_tree(instance, 0))
