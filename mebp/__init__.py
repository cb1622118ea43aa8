"""Minimum energy broadcast: networks, broadcast trees, and the algorithms between them.

>>> import mebp
>>> network = mebp.Instance.from_points([[0, 0], [2, 0], [3, 1], [-4, 0]])
>>> start = mebp.bip(network)
>>> start.total_power, mebp.bus(network, start).total_power
(18.0, 16.0)
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mebp.algorithms.catalogue import *  # noqa: F403
    from mebp.algorithms.recording import record as record
    from mebp.files.read import read_network as read_network
    from mebp.problem.graphs import from_networkx as from_networkx
    from mebp.problem.graphs import to_networkx as to_networkx
    from mebp.problem.instance import Instance as Instance
    from mebp.problem.solution import Solution as Solution
else:
    from mebp.lazy import export

    def _built_ins() -> dict[str, object]:
        from mebp.algorithms.catalogue import BUILT_INS

        return {name: lambda each=each: each.function for name, each in BUILT_INS.items()}

    export(
        __name__,
        _built_ins,
        Instance="problem.instance",
        Solution="problem.solution",
        from_networkx="problem.graphs",
        to_networkx="problem.graphs",
        read_network="files.read",
        record="algorithms.recording",
    )
