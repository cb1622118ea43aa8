"""The two link-based trees that BIP is traditionally compared with. Ties break as in BIP."""

from mebp.algorithms.growth import LINK_COST, PATH_COST, grow
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution


def mst(instance: Instance) -> Solution:
    """The minimum spanning tree, rooted at the source.

    With asymmetric costs this is Prim's rule on outgoing links: always add the cheapest link that
    leaves the tree. That is a valid tree, though not always the cheapest arborescence.

    Parameters
    ----------
    instance
        The network, with its source and destinations.

    Returns
    -------
    Solution
        The tree.

    >>> mst(Instance.from_costs([[0, 1, 3], [1, 0, 2], [3, 2, 0]])).parent.tolist()
    [-1, 0, 1]
    """
    return grow(instance, LINK_COST)


def spt(instance: Instance) -> Solution:
    """The tree of least-cost paths from the source.

    Parameters
    ----------
    instance
        The network, with its source and destinations.

    Returns
    -------
    Solution
        The tree.

    >>> spt(Instance.from_costs([[0, 2, 3], [2, 0, 2], [3, 2, 0]])).parent.tolist()
    [-1, 0, 0]
    """
    # Near alpha 1 a relay saves little, so every node competes to the end and no index helps.
    return grow(instance, PATH_COST, indexed=(instance.alpha or 0) >= 1.25)
