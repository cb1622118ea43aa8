"""Paired differences in power, against the margin of equivalence."""

from matplotlib.axes import Axes

from reports.analysis.configuration import varying_axes
from reports.analysis.study import Study
from reports.analysis.verdicts import Comparison
from reports.figures.drawing import MARGIN, Drawing, Width
from reports.figures.scales import set_scale
from reports.figures.study_sheet import StudySheet
from reports.selection import main_contests

#: More configurations than this are sorted by their difference, and go unnamed.
_MOST_NAMED = 20


def differences(study: Study, width: Width = None) -> Drawing | None:
    sheet = StudySheet(study, width)
    if not (contests := main_contests(study)[: 1 if sheet.is_narrow else 3]):
        return None
    configurations = list(dict.fromkeys(c.configuration for each in contests for c in each))
    is_named, varying = len(configurations) <= _MOST_NAMED, varying_axes(configurations)
    if len(contests) == 1:
        sheet.prefer_column()
    names, left, height = sheet.row_names(
        c.label(varying) or study.label(c) for c in configurations
    )
    left, height = (left, 0.1 + height * len(names)) if is_named else (MARGIN, 2.2)
    titles = [
        "{} minus {}".format(*(study.name(name, configurations) for name in contest[0][:2]))
        for contest in contests
    ]
    grid = sheet.panels(titles, 3, height, left, sharex=True, sharey=True)
    for contest, axes in zip(contests, grid, strict=True):
        if is_named:
            rows = {configurations.index(c.configuration): c for c in contest}
        else:
            rows = dict(enumerate(sorted(contest, key=lambda c: c.difference.mean), start=1))
        _draw_contest(axes, sheet, rows, marker_size=4.5 if is_named else 2.5)
    if is_named:
        grid[0].set_yticks(range(len(names)), names)
        grid[0].set_ylim(len(names) - 0.4, -0.6)
    sheet.label_axes(
        "difference in power (BIP = 100)", "" if is_named else "configurations, sorted"
    )
    caption = (
        "Mean paired differences in power, with 95% intervals: left of zero, "
        f"the first named uses less power. The band is the margin of ±{study.margin:g} points. "
        "Filled markers are significant after Holm's correction."
    )
    set_scale(grid[0].xaxis, "linear")
    return Drawing(sheet.figure, caption)


def _draw_contest(
    axes: Axes, sheet: StudySheet, rows: dict[int, Comparison], marker_size: float
) -> None:
    look, margin = sheet.looks[next(iter(rows.values())).algorithm], sheet.study.margin
    axes.axvspan(-margin, margin, color="0.9", zorder=0, linewidth=0)
    axes.axvline(0, color="0.3", linewidth=0.6)
    for row, comparison in rows.items():
        mean, _, low, high = comparison.difference
        if low is not None and high is not None:
            axes.plot([low, high], [row, row], color=look.colour, linewidth=marker_size / 4, ls="-")
        fill = look.colour if comparison.direction else "white"
        axes.plot(mean, row, markersize=marker_size, mfc=fill, mew=0.7, **look.point)
    axes.grid(False)
