"""The built-in algorithms, in the order in which reports list them."""

from typing import TYPE_CHECKING

from mebp.algorithms.built_in import BuiltIn
from mebp.parameters import Parameter

if TYPE_CHECKING:  # for type checkers alone, which cannot follow a declaration
    from mebp.algorithms.baselines import mst as mst
    from mebp.algorithms.baselines import spt as spt
    from mebp.algorithms.bip import bip as bip
    from mebp.algorithms.bus import bus as bus
    from mebp.algorithms.exact.optimal import optimal as optimal
    from mebp.algorithms.sweep import sweep as sweep
    from mebp.algorithms.sweep_critical import sweep_critical as sweep_critical

_DECLARED = [
    BuiltIn("bip:bip", version=1),
    BuiltIn("baselines:mst", version=1),
    BuiltIn("baselines:spt", version=1),
    BuiltIn("sweep:sweep", version=1, is_search=True, only_lowers=True),
    BuiltIn("sweep_critical:sweep_critical", version=1, is_search=True, only_lowers=True),
    BuiltIn("bus:bus", version=1, is_search=True, only_lowers=True),
    BuiltIn(
        "exact.optimal:optimal",
        version=1,
        is_exact=True,
        parameters=(Parameter("time_limit", float, above=0, unit="seconds"),),
        max_nodes=100,
    ),
]
BUILT_INS = {each.name: each for each in _DECLARED}
