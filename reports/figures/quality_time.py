"""Quality against time, with the algorithms that nothing beats on both."""

import numpy as np
from matplotlib.axes import Axes

from reports.analysis.ranking import Ranked
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, Width
from reports.figures.labels import Label, place_labels
from reports.figures.scales import gap_scale, time_scale
from reports.figures.study_sheet import StudySheet
from reports.labels import measure_text
from reports.selection import some_algorithms
from reports.style import lay_out

_MOST_ALGORITHMS = 24


def quality_time(study: Study, width: Width = None) -> Drawing | None:
    rankings = {
        configuration: drawable
        for configuration, ranking in study.rankings.items()
        if (drawable := [each for each in ranking if each.gap and each.seconds])
    }
    if not rankings:
        return None
    sheet = StudySheet(study, width)
    shown, remark = sheet.choose(rankings, 2, 4)
    standings = [standing for each in shown for standing in rankings[each]]
    names, left_out = some_algorithms(study, {s.algorithm for s in standings}, _MOST_ALGORITHMS)
    height = 2.2 if len(names) > 6 else 1.5
    grid = sheet.panels(
        [*map(study.label, shown)], 1 if sheet.is_narrow else 2, height, sharey=True
    )
    scale = _scale_gaps(grid[0], [s.gap.mean for s in standings if s.gap and s.algorithm in names])
    labels = [
        _draw_panel(
            axes, sheet, [each for each in rankings[configuration] if each.algorithm in names]
        )
        for configuration, axes in zip(shown, grid, strict=True)
    ]
    sheet.label_axes("total time", measure_text("gap"))
    sheet.legend_of(names, shown, "point")
    lay_out(sheet.figure)
    for axes, own_labels in zip(grid, labels, strict=True):
        place_labels(axes, own_labels)
    caption = (
        "Quality against total time: lower and further left is better. A marker is filled if no "
        "other algorithm is both better and faster, and none of its runs failed. Times are "
        f"geometric means. Bars are 95% intervals of the mean gap, whose scale is {scale}."
    )
    return Drawing(sheet.figure, caption + remark + left_out)


def _scale_gaps(axes: Axes, gaps: list[float]) -> str:
    """Square roots leave room both for the quick searches, which crowd, and for those near zero."""
    if (top := 1.3 * max([*gaps, 0.1])) > 250:
        gap_scale(axes.yaxis, gaps)
        return "logarithmic above 1"
    axes.set_yscale(
        "function", functions=(lambda y: np.sign(y) * abs(y) ** 0.5, lambda y: y * abs(y))
    )
    axes.set_ylim(-top / 250, top)
    ticks = [0.0]
    for tick in np.outer(10.0 ** np.arange(-2, 3), [1, 2, 3, 5]).flat:
        if tick < top and tick**0.5 - ticks[-1] ** 0.5 > top**0.5 / 11:
            ticks.append(tick)
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    return "that of its square root"


def _draw_panel(axes: Axes, sheet: StudySheet, standings: list[Ranked]) -> list[Label]:
    labels = []
    for each in standings:
        assert each.gap and each.seconds
        look, (gap, _, low, high) = sheet.looks[each.algorithm], each.gap
        if low is not None and high is not None:
            bar = [each.seconds] * 2, [max(low, 0), high]
            axes.plot(*bar, color=look.colour, linewidth=0.7, linestyle="-", alpha=0.55)
        fill = look.colour if each.on_front else "white"
        axes.plot(each.seconds, gap, ms=4.5, mfc=fill, zorder=3, **look.point)
        name = sheet.study.name(each.algorithm, [each.configuration])
        labels.append(Label(name, each.seconds, gap, is_prominent=each.on_front))

    times = [label.x for label in labels] or [1]
    span = max(times) / min(times)
    margin = max(span**0.12, (8 / span) ** 0.5)  # wide enough for two ticks
    axes.set_xlim(min(times) / margin, max(times) * margin)
    time_scale(axes)
    if front := sorted((label.x, label.y) for label in labels if label.is_prominent):
        top, right = axes.get_ylim()[1], axes.get_xlim()[1]
        x, y = np.transpose([(front[0][0], top), *front, (right, front[-1][1])])
        axes.fill_between(x, y, top, step="post", color="#0173b2", alpha=0.06, linewidth=0)
        axes.step(x, y, where="post", color="#0173b2", alpha=0.35, linewidth=0.8)
    return labels
