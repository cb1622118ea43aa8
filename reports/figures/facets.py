"""A value for each configuration and algorithm, laid out along whichever axes vary."""

from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration, varying_axes
from reports.analysis.study import Study
from reports.figures.drawing import add_legend, label_axes, look, panels, select
from reports.style import wrapped

_MOST_PANELS = 24
_MOST_TICKS = 5
#: The axes whose values have no order.
_NAMES = ("layout", "source")


class Point(NamedTuple):
    value: float
    low: float
    high: float


Points = dict[tuple[Configuration, str], Point]


class Facets(NamedTuple):
    figure: Figure
    #: By the configuration that a panel's points share, which has None for the x axis.
    panels: dict[Configuration, Axes]
    algorithms: list[str]
    #: For the caption: what had to be left out.
    remark: str


def facets(study: Study, points: Points, label: str, sharey: Literal[True, "row"] = True) -> Facets:
    """Plot `points` against nodes, or failing that another axis, with a panel for the rest."""
    configurations = list(dict.fromkeys(configuration for configuration, _ in points))
    varying = varying_axes(configurations)
    along = next((axis for axis in ("nodes", "alpha", *varying) if axis in varying), "nodes")
    families = _families(configurations, along)
    algorithms, remark = select(study, {algorithm for _, algorithm in points})
    if len(families) > _MOST_PANELS:
        remark += f" The first {_MOST_PANELS} of {len(families)} panels; --where chooses others."
    shown = list(families)[:_MOST_PANELS]

    alphas = len({family.alpha for family in shown})
    columns = alphas if 2 <= alphas <= 4 and len(shown) <= 6 * alphas else 3 + (len(shown) > 18)
    figure, grid = panels(len(shown), columns, 1.9 if len(shown) <= 4 else 1.3, sharey=sharey)
    for family, axes in zip(shown, grid, strict=True):
        members = families[family]
        places = _lay_out_x(axes, members, along, dodge=len(algorithms))
        for name, xs in zip(algorithms, places, strict=True):
            own = [
                (x, *points[c, name])
                for x, c in zip(xs, members, strict=True)
                if (c, name) in points
            ]
            if own:
                x, y, low, high = np.transpose(own)
                # Files of different sizes are unrelated networks, not a trend.
                line = "-" if family.layout != "file" and along not in _NAMES else ""
                axes.plot(x, y, linestyle=line, **look(study, name))
                axes.vlines(x, low, high, color=look(study, name)["color"])
        axes.set_title(
            wrapped(family.label({"layout", "nodes", "alpha", *varying}), 102 // columns)
        )
    label_axes(figure, along, label)
    add_legend(figure, study, algorithms)
    return Facets(figure, dict(zip(shown, grid, strict=True)), algorithms, remark)


def _families(
    configurations: list[Configuration], along: str
) -> dict[Configuration, list[Configuration]]:
    """Configurations that differ in `along` alone. Alpha turns fastest, to fill a row."""
    rows: dict[Configuration, list[Configuration]] = defaultdict(list)
    for configuration in configurations:
        rows[configuration.without(along, "alpha")].append(configuration)
    families = defaultdict(list)
    for row in rows.values():
        for configuration in sorted(row, key=lambda each: each.alpha or 0):
            families[configuration.without(along)].append(configuration)
    return families


def _lay_out_x(axes: Axes, members: list[Configuration], along: str, dodge: int) -> Floats:
    """Set up the x axis. Returns a row of places for each algorithm, set apart to stay visible."""
    values = [getattr(member, along) for member in members]
    by_size = along == "nodes"
    places = np.log(values) if by_size else np.arange(len(values), dtype=float)
    span = np.ptp(places) or 1
    step = span * (min(0.025, 0.12 / dodge) if len(values) > 1 else 0.8 / dodge)
    dodged: Floats = places + step * (np.arange(dodge) - (dodge - 1) / 2)[:, None]
    limits = (places.min() + places.max()) / 2 + span * np.array([-0.62, 0.62])

    ticks = [0]
    for index, place in enumerate(places):
        if (along in _NAMES and index) or place - places[ticks[-1]] >= span / _MOST_TICKS:
            ticks.append(index)
    if by_size:
        axes.set_xscale("log")
        axes.minorticks_off()
        places, dodged, limits = np.exp(places), np.exp(dodged), np.exp(limits)
    axes.set_xticks(places[ticks], [_tick(values[index]) for index in ticks])
    axes.set_xlim(*limits)
    axes.grid(False, axis="x")
    return dodged


def _tick(value: str | float | None) -> str:
    if value is None:
        return "none"
    return wrapped(value, 10) if isinstance(value, str) else f"{value:,.10g}"
