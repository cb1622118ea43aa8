"""Figures of each algorithm's means, along whichever axes vary."""

from collections.abc import Callable, Iterable

from reports.analysis.configuration import Configuration, phrases, varying_axes
from reports.analysis.inference import Interval
from reports.analysis.means import Mean
from reports.analysis.measures import OWN_TIME, POWER, TESTED, TIME
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, Width
from reports.figures.plotting import LegendEntry, Point, plot_marks
from reports.figures.scales import set_scale
from reports.figures.study_sheet import StudySheet
from reports.selection import identifying_axes, some_algorithms, some_configurations
from reports.settings import FigureSettings

_BARS = "Means with 95% intervals."
#: For each configuration and algorithm: a value, and the ends of its bar.
Points = dict[tuple[Configuration, str], tuple[float, float | None, float | None]]


def power(study: Study, width: Width = None) -> Drawing | None:
    others = (mean for mean in study.means_of(POWER) if mean.algorithm != "bip")
    if not (points := _points(others, lambda value, _: 100 - value)):
        return None
    label, caption = "power saved over BIP (%)", f"Power saved over BIP: higher is better. {_BARS}"
    # A poor construction can cost many times BIP's power, and would flatten all the rest.
    if min(value for value, _, _ in points.values()) >= -50:
        return _along_axes(study, width, points, label, caption)
    drawing = _along_axes(
        study, width, points, label, f"{caption} The scale is logarithmic beyond ±10."
    )
    set_scale(drawing.figure.axes[0].yaxis, "symlog", linthresh=10, linscale=1.5)
    return drawing


def total_time(study: Study, width: Width = None) -> Drawing | None:
    caption = "Total time, from the bare instance to the tree: a search includes its start."
    return _times(study, width, study.means_of(TIME), "total time (ms)", caption)


def own_time(study: Study, width: Width = None) -> Drawing | None:
    means = [mean for mean in study.means_of(OWN_TIME) if study.described[mean.algorithm].start]
    if len({mean.algorithm for mean in means}) < 2:
        return None
    caption = "Own time of the searches that start from BIP's tree, without the time of BIP."
    return _times(study, width, means, "own time, after BIP (ms)", caption)


def optimality(study: Study, width: Width = None) -> Drawing | None:
    points: Points = {
        (gap.configuration, gap.algorithm): (gap.ratio_low, gap.ratio_low, gap.ratio_high)
        for gap in study.gaps
        if study.described[gap.algorithm].kind != "exact"
    }
    caption = "Mean ratio of total power to the optimum."
    if any(gap.unproven for gap in study.gaps):
        caption += (
            " With unproven optima, a marker is the least the ratio can be, and its bar runs to "
            "the most, if that is finite."
        )
    return _along_axes(study, width, points, "ratio to the optimum", caption) if points else None


def effort(
    study: Study, width: Width = None, *, metric: str, per_node: bool = True
) -> Drawing | None:
    searches = {mean.algorithm for mean in study.means_of(metric) if mean.maximum > 0}
    if len(searches) < 2:
        return None
    means = (mean for mean in study.means_of(metric) if mean.algorithm in searches)
    points = _points(means, lambda value, nodes: value / nodes if per_node else value)
    label, values = TESTED[metric] + " per node" * per_node, [each[0] for each in points.values()]
    scale = "log" if max(values) > 20 * min(values) > 0 else "linear"
    drawing = _along_axes(study, width, points, label, f"{label.capitalize()}. {_BARS}", scale)
    if scale == "linear":
        drawing.figure.axes[0].set_ylim(0, 1.05 * drawing.figure.axes[0].get_ylim()[1])
    return drawing


def _times(
    study: Study, width: Width, means: list[Mean], label: str, caption: str
) -> Drawing | None:
    geometric = (mean._replace(estimate=mean.geometric) for mean in means if mean.geometric)
    points = _points(geometric, lambda value, _: 1000 * value)
    caption += " Geometric means with 95% intervals."
    return _along_axes(study, width, points, label, caption, "log") if points else None


def _points(means: Iterable[Mean], scale: Callable[[float, int], float]) -> Points:
    """`scale` leads from a mean and the number of nodes to what is plotted."""

    def scaled(estimate: Interval, nodes: int) -> tuple[float, float | None, float | None]:
        low, high = (None if end is None else scale(end, nodes) for end in estimate[2:])
        return scale(estimate.mean, nodes), low, high

    return {mean[:2]: scaled(mean.estimate, mean.configuration.nodes or 1) for mean in means}


def _along_axes(
    study: Study, width: Width, points: Points, label: str, caption: str, scale: str = "linear"
) -> Drawing:
    """Against nodes, or failing that another axis, with a panel for each value of the rest."""
    sheet, configurations = StudySheet(study, width), list(dict.fromkeys(c for c, _ in points))
    varying = varying_axes(configurations)
    free = [axis for axis in identifying_axes(configurations) if axis in varying]
    along = max(
        free or ["nodes"],
        key=lambda a: (a == "nodes", len({getattr(c, a) for c in configurations})),
    )
    rest = [axis for axis in varying if axis != along]
    panels, most = [each.without(along) for each in configurations], 6 if sheet.is_narrow else 12
    shown, remark = some_configurations(panels, most, study.quoted and study.quoted.without(along))
    within = [each for each in configurations if each.without(along) in shown]
    names, left_out = some_algorithms(study, {name for c, name in points if c in within})
    labels = {name: study.name(name, within) for name in names}
    is_trend = along != "nodes" or any(each.layout != "file" for each in within)
    series = {labels[name]: LegendEntry(sheet.looks[name], is_trend=is_trend) for name in names}
    titles = {each: phrases({axis: getattr(each, axis) for axis in rest}) for each in shown}
    if not varying:
        titles = {shown[0]: study.label(within[0])}
    marks = [
        Point(titles[panel], labels[name], getattr(each, along), *points[each, name])
        for panel in shown
        for each in within
        for name in names
        if each.without(along) == panel and (each, name) in points
    ]
    last = len({getattr(each, axis) for each in shown for axis in rest[-1:]})
    settings = FigureSettings.model_construct(x=along, ylabel=label, yscale=scale)
    if not varying:  # one configuration: the algorithms go along x
        settings = settings.model_copy(update={"x": None})
    plot_marks(sheet, marks, series, settings, last if 1 < last <= 4 else 3)
    return Drawing(sheet.figure, caption + remark + left_out)
