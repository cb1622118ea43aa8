"""Minimum energy broadcast: networks, broadcast trees, and the algorithms between them.

>>> import mebp
>>> network = mebp.Instance.from_points([[0, 0], [2, 0], [3, 1], [-4, 0]])
>>> start = mebp.bip(network)
>>> start.total_power, mebp.bus(network, start).total_power
(18.0, 16.0)
"""

from typing import TYPE_CHECKING

__all__ = [
    "Instance",
    "Solution",
    "bip",
    "bus",
    "from_networkx",
    "mst",
    "optimal",
    "read_network",
    "spt",
    "sweep",
    "sweep_critical",
    "to_networkx",
]

if TYPE_CHECKING:
    from mebp.algorithms.baselines import mst, spt
    from mebp.algorithms.bip import bip
    from mebp.algorithms.bus import bus
    from mebp.algorithms.sweep import sweep
    from mebp.algorithms.sweep_critical import sweep_critical
    from mebp.exact.optimal import optimal
    from mebp.files.read import read_network
    from mebp.graphs import from_networkx, to_networkx
    from mebp.instance import Instance
    from mebp.solution import Solution
else:
    from mebp.lazy import exports

    __getattr__, __dir__ = exports(
        __name__,
        Instance="instance",
        Solution="solution",
        bip="algorithms.bip",
        bus="algorithms.bus",
        from_networkx="graphs",
        mst="algorithms.baselines",
        optimal="exact.optimal",
        read_network="files.read",
        spt="algorithms.baselines",
        sweep="algorithms.sweep",
        sweep_critical="algorithms.sweep_critical",
        to_networkx="graphs",
    )
