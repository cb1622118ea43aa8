"""Generated instances: a layout's points, scaled, under a radio, and with a group.

Stored rows depend on these instances: never change them. Importing this loads no numba.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, Any

from mebp.arrays import Floats
from mebp.errors import InputError, UnreachableError
from mebp.problem import validation
from mebp.problem.axes import SETTINGS
from mebp.problem.group import DESTINATIONS, draw_group, require_room
from mebp.problem.layouts import generate
from mebp.problem.radio import NO_RADIO, RADIO, Radio

if TYPE_CHECKING:
    from mebp.problem.instance import Instance

#: A file's positions are taken as they are.
GENERATED_ONLY = ("side", "density", "shadowing")

MAX_DRAWS = 1000


def effective(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the `SETTINGS` among the values that change something, checked.

    >>> effective({"nodes": 9, "destinations": "all", "side": 1, "levels": None, "max_range": 2})
    {'max_range': 2.0}
    """
    kept = {}
    for name, parameter in SETTINGS.items():
        value = values.get(name)
        if value is not None and (value != parameter.default or isinstance(value, bool)):
            parameter.check(value, "An instance")
            kept[name] = parameter.type(value)
    return kept


def generate_instance(
    layout: str,
    nodes: int,
    seed: int,
    replicate: int,
    source: str = "random",
    alpha: float = 2.0,
    **values: Any,
) -> "Instance":
    """`values` holds the layout's parameters and any of the `SETTINGS`.

    Points that are not all connected are drawn again.
    """
    from mebp.problem.instance import Instance

    count, group = values.get("destinations", DESTINATIONS.default), None
    if count not in (None, DESTINATIONS.default):
        group = draw_group(count, nodes, 0, f"{seed} {layout} {nodes} {replicate}")
    for points, radio in _draws(layout, nodes, seed, replicate, source, values):
        try:
            instance = Instance(points, None, alpha, 0, group=group, radio=radio)
        except UnreachableError:
            continue
        if group is None or len(instance.reachable) == nodes:
            return instance
    raise InputError(
        f"None of {MAX_DRAWS:,} draws of {nodes:,} nodes was connected. "
        f"Raise {'density' if values.get('density') else 'max_range'}."
    )


def require_possible(
    layout: str, nodes: int, alpha: float = 2.0, count: int = 1, **values: Any
) -> None:
    """Refuse values under which `generate_instance` would fail on any of `count` instances."""
    settings = effective(values)
    require_room(settings.pop("destinations", 0), nodes)
    radio = radio_of(settings)
    radio.require_fit(nodes)
    if "density" in settings:
        if not radio.max_range:
            raise InputError("density counts the nodes in range, so give a max_range too.")
        if "side" in settings:
            raise InputError("density decides the side. Give one of density and side.")
        if layout != "uniform":
            raise InputError(f"density is for the layout uniform. Give {layout} a side instead.")
    shape = {name: value for name, value in values.items() if name not in SETTINGS}
    if settings:
        points, _ = next(_draws(layout, min(nodes, 1000), 0, 0, "random", shape | settings))
        validation.points(points, alpha, radio)
    if radio.max_range:
        linking = {k: v for k, v in settings.items() if k not in ("fixed_cost", "levels")}
        _require_connected(
            layout, nodes, alpha if radio.shadowing else 2.0, count, **shape, **linking
        )


def radio_of(values: Mapping[str, Any]) -> Radio:
    given = {each.name: values[each.name] for each in RADIO if each.name in values}
    return Radio(**given) if given else NO_RADIO


def _draws(
    layout: str, nodes: int, seed: int, replicate: int, source: str, values: Mapping[str, Any]
) -> Iterator[tuple[Floats, Radio]]:
    shape = {name: value for name, value in values.items() if name not in SETTINGS}
    radio, side = radio_of(values), values.get("side") or 1.0
    if values.get("density") and radio.max_range:
        side = radio.max_range * math.sqrt(nodes * math.pi / values["density"])
    for draw in range(MAX_DRAWS):
        points = generate(layout, nodes, seed, replicate, source, draw=draw, **shape)
        if radio.shadowing:
            radio = replace(radio, key=f"{seed} {layout} {nodes} {replicate} {draw}")
        yield points if side == 1 else points * side, radio


@cache
def _require_connected(layout: str, nodes: int, alpha: float, count: int, **values: Any) -> None:
    if _connects(_breaks(layout, nodes, alpha, values), count):
        return
    key = "density" if "density" in values else "max_range"
    enough = values[key]
    while any(islice(_breaks(layout, nodes, alpha, values | {key: enough}), 3)):
        enough = float(f"{1.25 * enough:.2g}")
    raise InputError(
        f"With {key} = {values[key]:g}, {nodes:,} nodes of the layout {layout} are too seldom "
        f"connected to count on it within {MAX_DRAWS:,} draws. Raise {key}: {enough:g} is enough."
    )


def _breaks(layout: str, nodes: int, alpha: float, values: Mapping[str, Any]) -> Iterator[int]:
    """For each of some trial draws, how many parts the network has beyond the first."""
    from mebp.problem import links
    from mebp.structures.components import components

    for points, radio in _draws(layout, nodes, 0, 0, "random", values):
        yield int(
            components(links.of_points(validation.points(points, alpha), alpha, radio), 0).max()
        )


def _connects(breaks: Iterator[int], count: int) -> bool:
    """If k of MAX_DRAWS draws connect on average, an instance fails with the chance exp(-k).

    Clear cases end early, as a large network is slow to draw. The breaks of a draw are about
    Poisson, so with a mean of m it connects with the chance exp(-m).
    """
    connected = total = 0
    for draws, broken in enumerate(breaks, 1):
        connected, total = connected + (not broken), total + broken
        if connected >= min(math.log(100 * count), max(3, draws / 4)):
            return True
        if draws >= 3 and not connected and total / draws > 6 + 12 / math.sqrt(draws):
            break
    return False
