"""The built-in algorithms, in the order in which reports list them."""

from typing import TYPE_CHECKING

from mebp.algorithms.built_in import BuiltIn
from mebp.inputs.limits import MAX_SEED
from mebp.inputs.parameters import Parameter

if TYPE_CHECKING:  # for type checkers alone, which cannot follow a declaration
    from mebp.algorithms.annealing.anneal import anneal as anneal
    from mebp.algorithms.baselines import mst as mst
    from mebp.algorithms.baselines import spt as spt
    from mebp.algorithms.bip import bip as bip
    from mebp.algorithms.bus import bus as bus
    from mebp.algorithms.ewma import ewma as ewma
    from mebp.algorithms.exact.optimal import optimal as optimal
    from mebp.algorithms.ilo import ilo as ilo
    from mebp.algorithms.less import less as less
    from mebp.algorithms.paths import mipf as mipf
    from mebp.algorithms.paths import spf as spf
    from mebp.algorithms.shrink import shrink as shrink
    from mebp.algorithms.sweep import sweep as sweep
    from mebp.algorithms.sweep_critical import sweep_critical as sweep_critical

_SEED_EFFORT_BUDGET = (
    Parameter("seed", int, default=0, least=0, most=MAX_SEED),
    Parameter("effort", float, default=1, above=0, most=1e6),
    Parameter("budget", float, above=0, most=1e7, unit="seconds"),
)
_DECLARED = [
    BuiltIn("bip:bip", version=1),
    BuiltIn("baselines:mst", version=1),
    BuiltIn("baselines:spt", version=1),
    BuiltIn("ewma:ewma", version=1, max_nodes=10_000),
    BuiltIn("paths:spf", version=1, chooses_relays=True),
    BuiltIn("paths:mipf", version=1, chooses_relays=True),
    BuiltIn("sweep:sweep", version=1, is_search=True, only_lowers=True),
    BuiltIn("sweep_critical:sweep_critical", version=1, is_search=True, only_lowers=True),
    BuiltIn("bus:bus", version=1, is_search=True, only_lowers=True),
    BuiltIn(
        "shrink:shrink",
        version=1,
        is_search=True,
        parameters=(Parameter("r", int, default=1, least=1),),
        max_nodes=10_000,
    ),
    BuiltIn("less:less", version=1, is_search=True, max_nodes=5_000),
    BuiltIn(
        "ilo:ilo",
        version=1,
        is_search=True,
        is_random=True,
        is_anytime=True,
        parameters=_SEED_EFFORT_BUDGET,
        max_nodes=5_000,
    ),
    BuiltIn(
        "annealing.anneal:anneal",
        version=1,
        is_search=True,
        is_random=True,
        is_anytime=True,
        chooses_relays=True,
        parameters=_SEED_EFFORT_BUDGET,
        max_nodes=1_000_000,
    ),
    BuiltIn(
        "exact.optimal:optimal",
        version=1,
        is_exact=True,
        chooses_relays=True,
        parameters=(Parameter("time_limit", float, above=0, unit="seconds"),),
        max_nodes=100,
    ),
]
BUILT_INS = {each.name: each for each in _DECLARED}
