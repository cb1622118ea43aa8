import math

import numpy as np

from mebp.algorithms.exact.levels import useful_levels


def powers_on_a_line(positions, *, alpha=2, budget=1000.0, deadline=math.inf):
    costs = np.abs(np.subtract.outer(positions, positions)).astype(float) ** alpha
    levels = useful_levels(costs, 0, budget, deadline)
    return [levels.power[levels.node == node].tolist() for node in range(len(positions))]


def test_drops_the_levels_that_relays_undercut_or_that_add_only_the_source():
    assert powers_on_a_line([0, 1, 2, 3]) == [[0, 1], [0, 1], [0, 1], [0, 1]]


def test_keeps_a_level_that_relays_only_match():
    assert powers_on_a_line([0, 1, 2], alpha=1)[0] == [0, 1, 2]


def test_keeps_a_level_that_saves_two_relays():
    assert powers_on_a_line([0, 1, -1, 4, -4])[0] == [0, 1, 16]


def test_drops_the_levels_over_budget():
    assert powers_on_a_line([0, 1, -1, 4, -4], budget=15)[0] == [0, 1]


def test_does_not_look_for_relays_after_the_deadline():
    assert powers_on_a_line([0, 1, 2, 3], deadline=-math.inf)[0] == [0, 1, 4, 9]
