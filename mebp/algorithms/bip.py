"""Broadcast Incremental Power, by Wieselthier, Nguyen and Ephremides."""

from mebp.algorithms.growth import EXTRA_POWER, grow
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution


def bip(instance: Instance) -> Solution:
    """Grow a tree by always adding the node that takes the least extra power.

    Ties go to the lower cost, then the lower new node, then the lower parent.

    Parameters
    ----------
    instance
        The network, with its source and destinations.

    Returns
    -------
    Solution
        The tree.

    >>> bip(Instance.from_points([[0, 0], [1, 0], [3, 0]])).parent.tolist()
    [-1, 0, 1]
    """
    return grow(instance, EXTRA_POWER)
