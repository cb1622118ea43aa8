"""Figures of each algorithm's means across the configurations."""

from collections.abc import Callable
from typing import Any

from matplotlib.lines import Line2D

from mebp.algorithms.names import is_exact
from reports.analysis.means import Mean
from reports.analysis.metrics import METRICS, POWER
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, look, plain_log_ticks
from reports.figures.facets import Point, Points, facets

_BARS = "Means with 95% intervals, set slightly apart sideways."
_COMPACT: dict[str, Any] = {
    "fontsize": 6.5,
    "handlelength": 0.8,
    "handletextpad": 0.2,
    "columnspacing": 0.6,
    "labelspacing": 0.1,
    "borderaxespad": 0,
}


def power(study: Study) -> Drawing | None:
    others = [mean for mean in study.means_of(POWER) if mean.algorithm != "bip"]
    if not others:
        return None
    points = _points(others, lambda value, _: 100 - value)
    # A poor construction can cost many times BIP's power, and would flatten all the rest.
    is_logarithmic = min(point.value for point in points.values()) < -50
    plot = facets(study, points, "power saved over BIP (%)", sharey=is_logarithmic or "row")
    caption = f"Power saved over BIP: higher is better. {_BARS}{plot.remark}"
    if is_logarithmic:
        axes = plot.figure.axes[0]
        axes.set_yscale("symlog", linthresh=10, linscale=1.5)
        axes.yaxis.set_major_formatter("{x:,.10g}")
        caption += " The scale is logarithmic beyond ±10."
    return Drawing(plot.figure, caption)


def time(study: Study) -> Drawing | None:
    timed = [mean._replace(estimate=mean.geometric) for mean in study.means if mean.geometric]
    if not timed:
        return None
    points = _points(timed, lambda value, _: 1000 * value)
    plot = facets(study, points, "time (ms), with exponents" if study.growth else "time (ms)")
    plot.figure.axes[0].set_yscale("log")
    for family, axes in plot.panels.items():
        fits = [f for f in study.growth if f.family == family and f.algorithm in plot.algorithms]
        if fits:
            axes.legend(
                [Line2D([], [], linestyle="", **look(study, fit.algorithm)) for fit in fits],
                [f"{fit.exponent:z.2f}" for fit in fits],
                loc="upper left",
                ncols=4,
                **_COMPACT,
            )
    low, high = plot.figure.axes[0].get_ylim()
    plot.figure.axes[0].set_ylim(low, high * (high / low) ** 0.15)  # room for the exponents
    plain_log_ticks(plot.figure.axes[0].yaxis)
    caption = (
        "Time for the steps that a name spells out: a search alone leaves out BIP's. Geometric "
        "means with 95% intervals."
    )
    if study.growth:
        caption += " The numbers are the slopes of fitted lines: the exponents of growth."
    return Drawing(plot.figure, caption + plot.remark)


def optimality(study: Study) -> Drawing | None:
    points = {
        (gap.configuration, gap.algorithm): Point(
            gap.ratio_low, gap.ratio_low, gap.ratio_high or gap.ratio_low
        )
        for gap in study.gaps
        if not is_exact(gap.algorithm)
    }
    if not points:
        return None
    plot = facets(study, points, "ratio to the optimum")
    caption = "Mean ratio of total power to the optimum."
    if any(gap.unproven for gap in study.gaps):
        caption += (
            " With unproven optima, a marker is the least the ratio can be, and its bar runs to "
            "the most, if that is finite."
        )
    return Drawing(plot.figure, caption + plot.remark)


def effort(study: Study, metric: str, per_node: bool = True) -> Drawing | None:
    means = study.means_of(metric)
    searches = {mean.algorithm for mean in means if mean.maximum > 0}
    if not searches:
        return None
    means = [mean for mean in means if mean.algorithm in searches]
    points = _points(means, lambda value, nodes: value / nodes if per_node else value)
    label = METRICS[metric] + " per node" * per_node
    plot = facets(study, points, label)
    axes = plot.figure.axes[0]
    values = [point.value for point in points.values() if point.value > 0]
    if max(values) > 20 * min(values):
        axes.set_yscale("log")
        axes.set_ylim(min(values) / 1.5, max(values) * 2)
        plain_log_ticks(axes.yaxis)
    else:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    return Drawing(plot.figure, f"{label.capitalize()}. {_BARS}{plot.remark}")


def _points(means: list[Mean], scale: Callable[[float, int], float]) -> Points:
    """`scale` leads from a mean and the number of nodes to what is plotted."""
    points = {}
    for mean in means:
        value, _, low, high = mean.estimate
        ends = (value if end is None else end for end in (value, low, high))
        scaled = (scale(end, mean.configuration.nodes or 1) for end in ends)
        points[mean.configuration, mean.algorithm] = Point(*scaled)
    return points
