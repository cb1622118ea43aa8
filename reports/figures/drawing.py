"""What the report's figures have in common: their result, panels, colours and legend."""

import math
from collections.abc import Collection
from itertools import cycle
from typing import Any, NamedTuple

import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from reports.analysis.configuration import Configuration
from reports.analysis.study import Study
from reports.style import COLUMN, PAGE, wrapped

_MOST_ALGORITHMS = 8

GAP = "gap to the best known (%)"

#: Seaborn's colour-blind palette, without its yellow, and with five darker colours.
_PALETTE = sns.color_palette("colorblind").as_hex()
COLOURS = [
    *(_PALETTE[n] for n in (0, 1, 2, 4, 3, 9, 5)),
    "#332288",
    "#882255",
    "#999933",
    "#000000",
]
COLOURS += ["#663300", _PALETTE[6]]
#: These keep theirs from one report to the next.
_RESERVED = {
    "bip": _PALETTE[7],
    "sweep": COLOURS[0],
    "sweep_critical": COLOURS[1],
    "bus": COLOURS[2],
}
MARKERS = "osD^vP<X>*h"


class Drawing(NamedTuple):
    figure: Figure
    caption: str


def look(study: Study, algorithm: str) -> dict[str, Any]:
    """The algorithm's colour and marker, the same in all of a report's figures."""
    others = [name for name in study.by_interest if name not in _RESERVED]
    colours = _RESERVED | dict(zip(others, cycle(COLOURS[3:])))
    marker = MARKERS[list(colours).index(algorithm) % len(MARKERS)]
    return {"color": colours[algorithm], "marker": marker}


def select(study: Study, algorithms: Collection[str]) -> tuple[list[str], str]:
    """As many of `algorithms` as colours can tell apart, and a remark if that is not all."""
    best = [name for name in study.by_interest if name in algorithms][:_MOST_ALGORITHMS]
    remark = (
        f" Of {len(algorithms)} algorithms, {len(best)} are shown: users' own, then the best of "
        "those that are not the start of another."
    )
    if "bus" in algorithms and "bus" not in best:  # it is the one to beat
        best[-1], remark = "bus", f"{remark[:-1]}, and bus."
    shown = [name for name in study.algorithms if name in best]
    return shown, remark if len(best) < len(algorithms) else ""


def some_configurations(listed: list[Configuration], most: int) -> tuple[list[Configuration], str]:
    """The distinct ones, or `most` of them from first to last, with a remark if not all."""
    distinct = list(dict.fromkeys(listed))
    if len(distinct) <= most:
        return distinct, ""
    chosen = [distinct[round(step * (len(distinct) - 1) / (most - 1))] for step in range(most)]
    return chosen, f" These are {most} of {len(distinct)} configurations; --where chooses others."


def panels(count: int, columns: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """A figure as wide as a column for one panel, or else as a page."""
    rows = math.ceil(count / columns)
    columns = math.ceil(count / rows)
    figure = Figure((COLUMN if columns == 1 else PAGE, rows * height + 0.8), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in grid[count:]:
        spare.remove()
    sns.despine(figure)
    return figure, grid[:count]


def label_axes(figure: Figure, x: str, y: str) -> None:
    if len(figure.axes) == 1:
        figure.axes[0].set(xlabel=x, ylabel=y)
    else:
        figure.supxlabel(x)
        figure.supylabel(y)


def add_legend(figure: Figure, study: Study, algorithms: list[str], **style: Any) -> None:
    room = figure.get_figwidth()
    letters = 22 if room <= COLUMN else 48
    labels = [wrapped(study.name(name), letters) for name in algorithms]
    widths = [0.35 + 0.062 * min(len(label), letters) for label in labels]  # in inches, roughly
    rows = 1 if sum(widths) <= room else math.ceil(len(labels) / max(1, room // max(widths)))
    breaks = sum(label.count("\n") for label in labels) * rows / len(labels)
    figure.set_figheight(figure.get_figheight() + 0.17 * (rows - 1) + 0.12 * breaks)
    figure.legend(
        [Line2D([], [], **look(study, name), **style) for name in algorithms],
        labels,
        loc="outside upper center",
        ncols=math.ceil(len(labels) / rows),
        columnspacing=1,
        handlelength=1.5,
        handletextpad=0.5,
    )


def plain_log_ticks(axis: Axis) -> None:
    """Label a log axis with ordinary numbers, and more than once even within a decade."""
    low, high = axis.get_view_interval()
    steps = (1,) if high > 50 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
    axis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter("{x:,.10g}")


def time_scale(axes: Axes) -> None:
    """A logarithmic x axis of seconds, labelled in the units that suit each tick."""
    axes.set_xscale("log")
    axes.autoscale_view(scaley=False)
    low, high = axes.get_xlim()
    steps = (1,) if high > 50 * low else (1, 2, 5)
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=9))
    axes.xaxis.set_minor_locator(NullLocator())
    units = [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")]

    def text(seconds: float, _: float) -> str:
        size, unit = next(unit for unit in units if seconds >= 0.999 * unit[0])
        return f"{seconds / (size or 1e-9):,.6g} {unit}"

    axes.xaxis.set_major_formatter(text)


def gap_scale(axis: Axis, gaps: list[float]) -> None:
    """From zero to above the largest gap: linear at first, and logarithmic from 0.1 or 1 on."""
    largest = max([*gaps, 0.1])
    knee = 1 if largest > 100 else 0.1
    name = "x" if axis is axis.axes.xaxis else "y"
    getattr(axis.axes, f"set_{name}scale")("symlog", linthresh=knee, linscale=0.5)
    axis.axes.set(**{f"{name}lim": (-0.45 * knee, 2 * largest)})
    decades = range(round(math.log10(knee)), math.floor(math.log10(2 * largest)) + 1)
    axis.set_ticks([0, *(10.0**power for power in decades)])
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter("{x:,.10g}")
