"""Broadcast trees of one network, side by side."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mebp import Instance, Solution
from mebp.arrays import Floats, Ints
from mebp.errors import InputError
from reports.style import COLUMN, FORMATS, save, styled, wrapped
from reports.trees.positions import Positions, positions

#: Beyond these numbers of nodes, each detail would hide more than it shows.
_MOST_LABELLED, _MOST_WITH_RANGES = 60, 2000

_ARCS: dict[str, dict[str, Any]] = {
    "removed arc": {"color": "#999999", "linestyle": (0, (1.5, 1.5))},
    "arc": {"color": "#333333"},
    "new arc": {"color": "#d55e00"},
}
_RANGE: dict[str, Any] = {"facecolor": "#56b4e91a", "edgecolor": "#56b4e999", "linewidth": 0.4}
_SOURCE: dict[str, Any] = {"marker": "*", "ms": 11, "mfc": "#f0e442", "mec": "black", "mew": 0.6}


def draw_trees(
    instance: Instance, trees: Mapping[str, Solution], path: Path | str, title: str | None = None
) -> None:
    """Save `trees` as PNG, PDF or SVG, highlighting where each differs from the first."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot draw to {path}: its name must end in {', '.join(FORMATS)}.")
    with styled():
        save(trees_figure(instance, trees, title), path)


def trees_figure(
    instance: Instance, trees: Mapping[str, Solution], title: str | None = None
) -> Figure:
    if not trees:
        raise InputError("There is no tree to draw.")
    where = positions(instance)
    centre, extent = _frame(where)
    shape = where.aspect * extent[1] / extent[0]
    flat = shape < 0.4
    columns = 1 if flat else 2 if len(trees) == 4 else min(len(trees), 3)
    rows = math.ceil(len(trees) / columns)
    width = COLUMN * (2 if flat or instance.nodes > _MOST_WITH_RANGES else 1)
    size = columns * width, rows * ((width - 0.6) * shape + 0.8) + 0.5
    figure = Figure(figsize=size, layout="compressed")

    first = next(iter(trees.values()))
    for place, (name, tree) in enumerate(trees.items(), start=1):
        axes = figure.add_subplot(rows, columns, place)
        _draw_tree(axes, instance, where, tree.parent, first.parent)
        if where.unit is not None and instance.alpha and instance.nodes <= _MOST_WITH_RANGES:
            _draw_ranges(axes, where.xy, where.unit * tree.power[:, None] ** (1 / instance.alpha))
        axes.set_title(f"{wrapped(name, 44)}\n{_outcome(tree, first)}")
        xlim, ylim = np.column_stack([centre - extent / 2, centre + extent / 2])
        axes.set(xlim=xlim, ylim=ylim, aspect=where.aspect)
        _label_axes(axes, where)
    if title:
        figure.suptitle(wrapped(title, int(12 * size[0])))
    _add_legend(figure)
    return figure


def _frame(where: Positions) -> tuple[Floats, Floats]:
    """The centre and extent of a view with a margin, even of nodes on one line or spot."""
    low, high = where.xy.min(axis=0), where.xy.max(axis=0)
    on_page = (high - low) * [1, where.aspect]
    longest = on_page.max() or 1
    # A tall network still needs the width of its title.
    extent = np.maximum(on_page, [0.6 * longest, 0.1 * longest]) + 0.16 * longest
    return (low + high) / 2, extent / [1, where.aspect]


def _draw_tree(axes: Axes, instance: Instance, where: Positions, parent: Ints, first: Ints) -> None:
    xy, small = where.xy, instance.nodes <= _MOST_LABELLED
    weight = float(np.clip(4 / instance.nodes**0.28, 0.25, 1))
    changed = parent != first
    for kind, tails, chosen, width in [
        ("removed arc", first, changed & (instance.nodes <= _MOST_WITH_RANGES), weight),
        ("arc", parent, ~changed & (parent >= 0), 0.8 * weight),
        ("new arc", parent, changed, 1.7 * weight),
    ]:
        starts, ends = xy[tails[chosen]], xy[chosen]
        # One line with gaps draws many times faster than a collection of segments.
        path = np.stack([starts, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2)
        axes.plot(*path.T, linewidth=width, label=kind, **_ARCS[kind])
        if small and kind != "removed arc":
            head = {"arrowstyle": "-|>", "lw": 0, "mutation_scale": 7, "shrinkB": 1, **_ARCS[kind]}
            for start, end in zip(starts, ends, strict=True):
                axes.annotate("", end, start, arrowprops=head).set_in_layout(False)
    if instance.nodes <= _MOST_WITH_RANGES:
        axes.plot(*xy.T, "o", color="#333333", markersize=3 * weight, markeredgewidth=0)
    axes.plot(*xy[instance.source], zorder=4, **_SOURCE)
    if small:
        for node, point in enumerate(xy):
            label = wrapped(instance.ids[node] if instance.ids else str(node), 14)
            text = axes.annotate(label, point, (3, 3), textcoords="offset points", fontsize=6)
            text.set_in_layout(False)


def _draw_ranges(axes: Axes, xy: Floats, radii: Floats) -> None:
    sends = radii[:, 1] > 0
    if not sends.any():
        return
    widths, heights = 2 * radii[sends].T
    ranges = EllipseCollection(
        widths, heights, 0, units="xy", offsets=xy[sends], offset_transform=axes.transData, **_RANGE
    )
    axes.add_collection(ranges, autolim=False)


def _outcome(tree: Solution, first: Solution) -> str:
    text = f"total power {tree.total_power:,.6g}"
    if tree is not first and first.total_power:
        text += f" ({tree.total_power / first.total_power - 1:+z.1%})"
    return text + (", not proven optimal" if tree.proven is False else "")


def _label_axes(axes: Axes, where: Positions) -> None:
    axes.grid(False)
    if where.labels is None:
        axes.set(xticks=[], yticks=[], xlabel="nodes placed by their costs; not to scale")
        return
    axes.set(xlabel=where.labels[0], ylabel=where.labels[1])
    axes.ticklabel_format(useOffset=False, scilimits=(-5, 8))
    axes.locator_params(nbins=4)


def _add_legend(figure: Figure) -> None:
    drawn = {
        str(line.get_label())
        for axes in figure.axes
        for line in axes.lines
        if np.size(line.get_xdata())
    }
    handles: list[Line2D | Patch] = [Line2D([], [], linestyle="", label="source", **_SOURCE)]
    handles += [Line2D([], [], label=kind, **_ARCS[kind]) for kind in _ARCS if kind in drawn]
    if any(axes.collections for axes in figure.axes):
        handles.append(Patch(label="transmission range", **_RANGE))
    figure.legend(handles=handles, loc="outside lower center", ncols=5, columnspacing=1)
