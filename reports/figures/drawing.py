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

from reports.analysis.study import Study
from reports.style import COLUMN, PAGE, wrapped

_MOST_ALGORITHMS = 8

#: Places in seaborn's colour-blind palette. These keep theirs from one report to the next.
_RESERVED = {"bip": 7, "sweep": 0, "sweep_critical": 1, "bus": 2}
_OTHERS = (4, 3, 9, 5, 6, 8)
_MARKERS = "osD^vP<X>*h"


class Drawing(NamedTuple):
    figure: Figure
    caption: str


def look(study: Study, algorithm: str) -> dict[str, Any]:
    """The algorithm's colour and marker, the same in all of a report's figures."""
    others = [name for name in _by_interest(study) if name not in _RESERVED]
    colours = _RESERVED | dict(zip(others, cycle(_OTHERS)))
    marker = _MARKERS[list(colours).index(algorithm) % len(_MARKERS)]
    return {"color": sns.color_palette("colorblind")[colours[algorithm]], "marker": marker}


def select(study: Study, algorithms: Collection[str]) -> tuple[list[str], str]:
    """As many of `algorithms` as colours can tell apart, and a remark if that is not all."""
    best = [name for name in _by_interest(study) if name in algorithms][:_MOST_ALGORITHMS]
    remark = f" Of {len(algorithms)} algorithms, {len(best)} are shown: users' own, then the best."
    shown = [name for name in study.algorithms if name in best]
    return shown, remark if len(best) < len(algorithms) else ""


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


def add_legend(figure: Figure, study: Study, algorithms: list[str]) -> None:
    room = figure.get_figwidth()
    letters = 22 if room <= COLUMN else 32
    labels = [wrapped(study.name(name), letters) for name in algorithms]
    widths = [0.35 + 0.062 * min(len(label), letters) for label in labels]  # in inches, roughly
    rows = 1 if sum(widths) <= room else math.ceil(len(labels) / max(1, room // max(widths)))
    figure.set_figheight(figure.get_figheight() + 0.17 * (rows - 1))
    figure.legend(
        [Line2D([], [], **look(study, name)) for name in algorithms],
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


def _by_interest(study: Study) -> list[str]:
    return list(dict.fromkeys([*study.featured, *study.algorithms]))
