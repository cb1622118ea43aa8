from itertools import combinations

import numpy as np
import pytest

import mebp
from mebp.algorithms.exact.cuts import violated_cuts
from mebp.algorithms.exact.levels import Levels

NODES, SOURCE = 7, 2


def share_entering(cut, costs, levels, shares):
    return sum(
        share
        for node, power, share in zip(levels.node, levels.power, shares, strict=True)
        if node not in cut and any(costs[node, w] <= power for w in cut)
    )


@pytest.mark.parametrize("group", [[0, 1, 3, 4, 5, 6], [1, 5], [4]])
def test_finds_only_violated_cuts_and_some_whenever_there_are_any(group):
    others = [node for node in range(NODES) if node != SOURCE]
    every_cut = [cut for size in range(1, NODES) for cut in combinations(others, size)]
    every_cut = [cut for cut in every_cut if set(cut) & set(group)]
    outcomes = set()
    for seed in range(150):
        rng = np.random.default_rng(seed)
        costs = rng.random((NODES, NODES)) * (1 - np.eye(NODES))
        levels = Levels(np.repeat(np.arange(NODES), NODES), np.sort(costs).ravel())
        shares = rng.multinomial(8, np.arange(NODES, 0, -1) / 28, NODES) / 8
        shares[SOURCE] = rng.multinomial(8, np.arange(NODES) / 21) / 8
        point = costs, levels, shares.ravel()

        violated = {cut for cut in every_cut if share_entering(cut, *point) < 1}
        network = mebp.Instance.from_costs(costs, SOURCE, destinations=group)
        found = set(violated_cuts(network, levels, shares.ravel()))
        assert found <= violated
        assert bool(found) == bool(violated)
        outcomes.add(bool(found))
    assert outcomes == {True, False}
