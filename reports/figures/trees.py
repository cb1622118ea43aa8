"""Trees of one network, side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mebp.arrays import Floats, Ints
from mebp.errors import InputError
from mebp.text.wording import printable
from reports.figures.drawing import MARGIN, Sheet, Width
from reports.figures.labels import Label, place_labels
from reports.figures.positions import Positions, positions
from reports.settings import Settings
from reports.style import lay_out, text_height, wrapped

if TYPE_CHECKING:
    from mebp import Instance, Solution

#: Beyond these numbers of nodes, each detail would hide more than it shows.
_MOST_LABELLED, _MOST_WITH_RANGES = 60, 2000

_ARCS: dict[str, dict[str, Any]] = {
    "removed arc": {"color": "#999999", "linestyle": (0, (1.5, 1.5))},
    "arc": {"color": "#333333"},
    "new arc": {"color": "#d55e00"},
}
_RANGE: dict[str, Any] = {"facecolor": "#56b4e91a", "edgecolor": "#56b4e999", "linewidth": 0.4}
_SOURCE: dict[str, Any] = {"marker": "*", "ms": 11, "mfc": "#f0e442", "mec": "black", "mew": 0.6}
_NODES: dict[str, dict[str, Any]] = {
    "unused node": {"marker": "o", "mfc": "white", "mec": "#888888", "mew": 0.4},
    "node": {"marker": "o", "color": "#333333", "mew": 0},
    "destination": {"marker": "s", "mfc": "#009e73", "mec": "black", "mew": 0.3},
}


def trees_figure(
    instance: Instance,
    trees: Mapping[str, Solution],
    title: str | None = None,
    settings: Settings | None = None,
    width: Width = None,
) -> Figure:
    if not trees:
        raise InputError("There is no tree to draw.")
    where = positions(instance)
    centre, extent = _frame(where)
    shape = where.aspect * extent[1] / extent[0]
    columns = 1 if shape < 0.4 else 2 if len(trees) == 4 else min(len(trees), 3)
    is_small = len(trees) == 1 and shape >= 0.4 and instance.nodes <= _MOST_WITH_RANGES
    sheet = Sheet(settings or Settings(), width or ("column" if is_small else "page"))
    height = shape * ((sheet.width - MARGIN) / columns - 0.15)
    grid = sheet.panels([" "] * len(trees), columns, height, sharex=True, sharey=True)
    first, titles = next(iter(trees.values())), []
    for axes, (name, tree) in zip(grid, trees.items(), strict=True):
        _draw_tree(axes, instance, where, tree.parent, first.parent)
        if where.unit is not None and instance.nodes <= _MOST_WITH_RANGES:
            _draw_ranges(axes, where.xy, where.unit * _ranges(instance, tree)[:, None])
        titles.append(
            "\n".join(wrapped(t, sheet.panel_width) for t in (name, _outcome(tree, first)))
        )
        axes.set_title(titles[-1])
        xlim, ylim = np.column_stack([centre - extent / 2, centre + extent / 2])
        axes.set(xlim=xlim, ylim=ylim, aspect=where.aspect)
        _tick(axes, where)
    sheet.grow(math.ceil(len(trees) / columns) * (text_height(*titles) - text_height(" ")))
    sheet.label_axes(*where.labels or ["nodes placed by their costs; not to scale"])
    sheet.legend(_keys(grid), title)
    lay_out(sheet.figure)
    for axes in grid if instance.nodes <= _MOST_LABELLED and sheet.panel_width > 2 else ():
        ids = map(printable, instance.ids or map(str, range(instance.nodes)))
        place_labels(axes, [Label(i, x, y, True) for i, (x, y) in zip(ids, where.xy, strict=True)])
    return sheet.figure


def _ranges(instance: Instance, tree: Solution) -> Floats:
    """How far each node's power carries. Under shadowing, that depends on the receiver."""
    assert instance.alpha
    spent = np.maximum(tree.power - instance.radio.fixed_cost, 0) * (not instance.radio.shadowing)
    return np.asarray(spent ** (1 / instance.alpha))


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
        (
            "removed arc",
            first,
            changed & (first >= 0) & (instance.nodes <= _MOST_WITH_RANGES),
            weight,
        ),
        ("arc", parent, ~changed & (parent >= 0), 0.8 * weight),
        ("new arc", parent, changed & (parent >= 0), 1.7 * weight),
    ]:
        starts, ends = xy[tails[chosen]], xy[chosen]
        # One line with gaps draws many times faster than a collection of segments.
        path = np.stack([starts, ends, np.full_like(ends, np.nan)], axis=1).reshape(-1, 2)
        axes.plot(*path.T, linewidth=width, label=kind, **_ARCS[kind])
        if small and kind != "removed arc":
            head = {"arrowstyle": "-|>", "lw": 0, "mutation_scale": 7, "shrinkB": 1, **_ARCS[kind]}
            for start, end in zip(starts, ends, strict=True):
                axes.annotate("", end, start, arrowprops=head).set_in_layout(False)
    kinds = np.where(parent < 0, "unused node", "node").astype(object)
    kinds[instance.group if instance.is_multicast else []] = "destination"
    kinds[instance.source] = "source"
    for kind, style in _NODES.items():
        if kind == "destination" or instance.nodes <= _MOST_WITH_RANGES:
            size = (4.5 if kind == "destination" else 3) * weight
            axes.plot(*xy[kinds == kind].T, linestyle="", ms=size, zorder=3, label=kind, **style)
    axes.plot(*xy[instance.source], zorder=4, **_SOURCE)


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


def _tick(axes: Axes, where: Positions) -> None:
    axes.grid(False)
    axes.spines[:].set_visible(True)
    if where.labels is None:
        axes.set(xticks=[], yticks=[])
    else:
        axes.ticklabel_format(useOffset=False, scilimits=(-5, 8))
        axes.locator_params(nbins=4)


def _keys(grid: list[Axes]) -> list[tuple[str, Artist]]:
    drawn = {line.get_label() for axes in grid for line in axes.lines if np.size(line.get_xdata())}
    styles = {kind: {"linestyle": "", **style} for kind, style in _NODES.items() if kind != "node"}
    keys: list[tuple[str, Artist]] = [("source", Line2D([], [], linestyle="", **_SOURCE))]
    keys += [(k, Line2D([], [], **style)) for k, style in (styles | _ARCS).items() if k in drawn]
    has_ranges = any(axes.collections for axes in grid)
    return keys + [("transmission range", Patch(**_RANGE))] * has_ranges
