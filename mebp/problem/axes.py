"""The axes of an experiment. Each is one of its keys, a part of the series id, and a column."""

from mebp.inputs.limits import MAX_NODES
from mebp.inputs.parameters import Parameter
from mebp.problem.group import DESTINATIONS
from mebp.problem.radio import RADIO

#: Each function of `layouts`, with its parameters.
LAYOUTS: dict[str, list[Parameter]] = {
    "uniform": [],
    "disc": [],
    "clusters": [
        Parameter("clusters", int, 5, least=1, most=MAX_NODES),
        Parameter("spread", float, 0.05, least=0, most=1000),
    ],
    "grid": [Parameter("jitter", float, 0.0, least=0, most=1000)],
    "corridor": [Parameter("aspect", float, 10.0, least=1, most=1e6)],
    "cube": [],
}
LAYOUT_PARAMETERS = {each.name: each for parameters in LAYOUTS.values() for each in parameters}

_SCALE = (
    Parameter("side", float, 1.0, above=0, most=1e12),
    Parameter("density", float, above=0, most=1e9),
)
#: What an instance may have beyond its layout, size, alpha and source. No default changes it.
SETTINGS = {each.name: each for each in (DESTINATIONS, *_SCALE, *RADIO)}

#: What makes instances comparable. Statistics stay within one combination of these.
AXES = (
    Parameter("layout", str, "uniform"),
    Parameter("nodes", int, least=1, most=MAX_NODES),
    Parameter("alpha", float, 2.0, above=0, most=50),
    Parameter("source", str),
    *LAYOUT_PARAMETERS.values(),
    *SETTINGS.values(),
)
