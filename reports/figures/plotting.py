"""The one way in which values are drawn against an axis, for users' figures and for ours."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from reports.figures.drawing import Sheet
from reports.figures.looks import Look
from reports.figures.scales import name_ticks, number_ticks, set_scale
from reports.labels import in_value_order, measure_text, shown_value, value_text
from reports.settings import FigureSettings
from reports.style import line_height

#: Of the room between two ticks, the share that their bars or boxes take.
_GROUP_WIDTH = 0.8
#: A PDF with more points than this gets them as a picture, or it would be slow to show.
_MOST_POINTS = 5000


class Point(NamedTuple):
    """A mean with its interval, or for a box, ecdf or scatter the value of one instance."""

    panel: str
    series: str
    x: Any
    y: float
    low: float | None = None
    high: float | None = None


class LegendEntry(NamedTuple):
    look: Look
    #: It does not depend on x, and is drawn as a level line.
    is_level: bool = False
    #: Its points may be joined. Files of different sizes are unrelated networks, and make no trend.
    is_trend: bool = True


def plot_marks(
    sheet: Sheet,
    marks: Sequence[Point],
    series: Mapping[str, LegendEntry],
    figure: FigureSettings,
    columns: int = 3,
) -> list[Axes]:
    """Fill an empty sheet. `series` are by their labels."""
    panels = defaultdict(list)
    for mark in marks:
        panels[mark.panel].append(mark)
    height = figure.height or (1.1 if len(panels) > 2 else 1.3 if len(panels) > 1 else 1.7)
    grid = sheet.panels([*panels], columns, height, sharex=True, sharey=True)
    xs = {mark.x for mark in marks if not series[mark.series].is_level}
    for own, axes in zip(panels.values(), grid, strict=True):
        draw_marks(axes, own, series, figure, xs)
    ticks = max(scale_axes(axes, sheet.panel_width, series, figure, xs) for axes in grid)
    sheet.grow(len({axes.get_position().y0 for axes in grid}) * (ticks - line_height()))
    sheet.label_axes(*axis_labels(figure))
    if figure.x or figure.kind == "ecdf":
        sheet.legend([(label, key_of(each, figure.kind)) for label, each in series.items()])
    return grid


def draw_marks(
    axes: Axes,
    marks: Sequence[Point],
    series: Mapping[str, LegendEntry],
    figure: FigureSettings,
    xs: set[Any],
) -> None:
    """One panel, over an x axis that has the values `xs`."""
    places, _ = _places(series, figure, xs)
    looks = {label: each.look for label, each in series.items() if not each.is_level}
    for mark in (mark for mark in marks if mark.series not in looks):
        axes.axhline(mark.y, label=mark.series, **series[mark.series].look.level)
    placed = [
        m._replace(x=places[m.x if figure.x else m.series]) for m in marks if m.series in looks
    ]
    data = pd.DataFrame(placed, columns=Point._fields).astype(
        dict.fromkeys(Point._fields[2:], float)
    )
    if placed and figure.kind == "line":
        is_ordered = any(type(x) in (int, float) for x in xs)
        is_joined = is_ordered and bool(figure.x) and all(each.is_trend for each in series.values())
        apart = min(1.5, 8 / len(looks)) if is_joined else min(8, 30 / len(looks)) * bool(figure.x)
        _lines(axes, data, looks, is_joined, apart)
    elif placed and figure.kind in ("bar", "box"):
        _groups(axes, data, looks, figure, len(places))
    elif placed:
        _instances(axes, data, looks, figure)
    axes.set(xlabel="", ylabel="")


def scale_axes(
    axes: Axes,
    inches: float,
    series: Mapping[str, LegendEntry],
    figure: FigureSettings,
    xs: set[Any],
) -> float:
    """After all is drawn on a panel this wide. Return the height that the x axis's ticks take."""
    (places, is_numeric), name, height = _places(series, figure, xs), figure.x or "", line_height()
    set_scale(axes.yaxis, figure.yscale or "linear")
    if figure.kind == "ecdf" or (is_numeric and figure.kind == "scatter"):
        set_scale(axes.xaxis, figure.xscale or "linear")
    elif is_numeric:
        number_ticks(axes, name, sorted(places.values()), figure.xscale)
    else:
        height = name_ticks(axes, [value_text(name, x) for x in places], inches)
    axes.set(**{key: getattr(figure, key) for key in ("xlim", "ylim") if getattr(figure, key)})
    return height


def axis_labels(figure: FigureSettings) -> tuple[str, str]:
    x, y = measure_text(figure.x or ""), measure_text(figure.y)
    x, y = (y, "instances (%)") if figure.kind == "ecdf" else (x, y)
    return (
        x if figure.xlabel is None else figure.xlabel,
        y if figure.ylabel is None else figure.ylabel,
    )


def _places(
    series: Mapping[str, LegendEntry], figure: FigureSettings, xs: set[Any]
) -> tuple[dict[Any, float], bool]:
    """Where each x goes, in order, and whether those are its own value. Else they are 0, 1, ..."""
    if not figure.x:
        return {label: place for place, label in enumerate(series)}, False
    values = {x: shown_value(figure.x, x) for x in xs}
    order = sorted(values, key=lambda x: in_value_order(values[x]))
    is_numeric = figure.kind in ("line", "scatter")
    is_numeric &= all(type(value) in (int, float) for value in values.values())
    return {x: values[x] if is_numeric else place for place, x in enumerate(order)}, is_numeric


def key_of(series: LegendEntry, kind: str) -> Artist:
    """What stands for it in a legend."""
    if series.is_level:
        return Line2D([], [], **series.look.level)
    if kind in ("bar", "box"):
        return Patch(**series.look.patch)
    return Line2D(
        [],
        [],
        **series.look.point if kind == "scatter" or not series.is_trend else series.look.line,
    )


def _lines(axes: Axes, data: Any, looks: dict[str, Look], is_joined: bool, apart: float) -> None:
    """The means are ready, so seaborn would add nothing here but the second that it takes to load.

    LegendEntry stand `apart` sideways by so many points, so that equal values stay visible.
    """
    rows = dict(iter(data.sort_values("x").groupby("series")))
    for place, (label, look) in enumerate(looks.items()):
        if (own := rows.get(label)) is None:
            continue
        x, y, low, high = own[["x", "y", "low", "high"]].to_numpy().T
        [line] = axes.plot(x, y, label=label, **look.line if is_joined else look.point)
        # One line with gaps draws many times faster than a collection of bars.
        ends = np.column_stack([low, high, x * np.nan]).ravel()
        [bars] = axes.plot(x.repeat(3), ends, color=look.colour, linewidth=0.7, linestyle="-")
        shift = ScaledTranslation(
            apart * (place - (len(looks) - 1) / 2) / 72, 0, axes.figure.dpi_scale_trans
        )
        for artist in (line, bars):
            artist.set_transform(axes.transData + shift)
    axes.margins(x=0.08)


def _groups(axes: Axes, data: Any, looks: dict[str, Look], figure: FigureSettings, xs: int) -> None:
    import seaborn as sns

    labels, before, is_bar = list(looks), len(axes.patches), figure.kind == "bar"
    options: dict[str, Any] = {
        "x": "x",
        "y": "y",
        "hue": "series",
        "hue_order": labels,
        "order": range(xs),
    }
    options |= {"palette": ["k"] * len(labels), "dodge": bool(figure.x), "width": _GROUP_WIDTH}
    data = data.astype({"x": int})
    if is_bar:
        sns.barplot(data, errorbar=None, legend=False, ax=axes, **options)
    else:
        lines = {"linecolor": "0.1", "linewidth": 0.6, "flierprops": {"ms": 2, "mew": 0.4}}
        sns.boxplot(data, gap=0.15, legend=False, ax=axes, **lines, **options)
    slots = np.array([labels.index(label) for label in data["series"]])
    step = _GROUP_WIDTH / len(labels) if figure.x else 0
    centres = data["x"].to_numpy() + step * (slots - (len(labels) - 1) / 2)
    for patch in axes.patches[before:]:
        box = patch.get_path().get_extents(patch.get_patch_transform())
        label = labels[slots[np.argmin(abs(centres - box.intervalx.mean()))]]
        patch.set(**looks[label].patch)
    if is_bar:
        axes.vlines(centres, data["low"], data["high"], color="0.1", linewidth=0.8)


def _instances(axes: Axes, data: Any, looks: dict[str, Look], figure: FigureSettings) -> None:
    import seaborn as sns

    for place, (label, look) in enumerate(looks.items()):
        own, common = data[data["series"] == label], {"label": label, "legend": False, "ax": axes}
        if len(own) and figure.kind == "ecdf":
            # Staggered markers keep a curve visible where another lies on top of it.
            every = math.ceil(len(own) / 5)
            marked = slice(1 + place * every // len(looks), None, every)
            sns.ecdfplot(own, x="y", stat="percent", markevery=marked, **look.line, **common)
        elif len(own):
            style = {"color": look.colour, "marker": look.marker, "linewidth": 0, "alpha": 0.7}
            is_dense = len(data) > _MOST_POINTS
            sns.scatterplot(own, x="x", y="y", s=9, rasterized=is_dense, **style, **common)
