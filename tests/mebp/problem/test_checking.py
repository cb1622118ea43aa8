from dataclasses import replace

import numpy as np
import pytest

import mebp
from mebp.problem.solution import check

LINE = mebp.Instance.from_points([[0, 0], [1, 0], [3, 0], [4, 0]])


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([-1, 0, 3, 2], "Node 2 is on a cycle"),
        ([-1, 0, 1, 3], "Node 3 is on a cycle"),
        ([0, 0, 1, 2], "must have the parent -1"),
        ([-1, -1, 1, 2], "Node 1 has the parent -1"),
        ([-1, 0, 1, 2**40], "not a node"),
        ([-1, 0, 1], "4 integers"),
        ([-1, 0, 1, 1.5], "float64"),
        ([[-1, 0], [1]], "4 integers"),
        (None, "not NoneType"),
    ],
)
@pytest.mark.parametrize("search", ["sweep", "sweep_critical", "bus"])
def test_a_start_that_is_no_tree(search, start, message):
    with pytest.raises(ValueError, match=message):
        getattr(mebp, search)(LINE, start)


def test_a_start_over_a_missing_link():
    instance = mebp.Instance.from_costs([[0, 1, np.inf], [1, 0, 1], [1, 1, 0]])
    with pytest.raises(ValueError, match="Node 2 has the parent 0, which has no link"):
        mebp.bus(instance, [-1, 0, 0])


def test_a_forged_solution_is_not_trusted():
    start = mebp.bip(LINE)
    mebp.bus(LINE, start)
    with pytest.raises(ValueError, match="not a node"):
        mebp.bus(LINE, replace(start, parent=np.array([-1, 0, 1, 99])))


def test_catches_wrong_and_risen_powers():
    chain, star = mebp.bip(LINE), mebp.Solution.from_parents(LINE, [-1, 0, 0, 0])
    assert (chain.total_power, star.total_power) == (6, 16)
    check(LINE, star)
    with pytest.raises(ValueError, match="node 0 is not the cost"):
        check(LINE, replace(star, power=chain.power))
    with pytest.raises(ValueError, match="total power"):
        check(LINE, replace(star, total_power=15.999))
    with pytest.raises(ValueError, match="node 0 is above"):
        check(LINE, star, chain)
