"""Paired differences in power, against the margin of equivalence."""

from matplotlib.axes import Axes

from reports.analysis.comparisons import Comparison
from reports.analysis.configuration import varying_axes
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, look, panels
from reports.style import wrapped

#: More configurations than this are sorted by their difference, and go unnamed.
_MOST_NAMED = 20


def differences(study: Study) -> Drawing | None:
    contests = study.main_contests()
    if not contests:
        return None
    configurations = list(dict.fromkeys(c.configuration for each in contests for c in each))
    named = len(configurations) <= _MOST_NAMED
    height = 0.4 + 0.27 * len(configurations) if named else 3
    figure, grid = panels(len(contests), 3, height, sharex=True, sharey=True)
    for contest, axes in zip(contests, grid, strict=True):
        if named:
            rows = {configurations.index(c.configuration): c for c in contest}
        else:
            rows = dict(enumerate(sorted(contest, key=lambda c: c.difference.mean), start=1))
        _draw_contest(axes, study, rows, marker_size=4.5 if named else 2.5)

    if named:
        axes_named = varying_axes(configurations) or ("layout", "nodes")
        labels = [wrapped(each.label(axes_named), 30) for each in configurations]
        grid[0].set_yticks(range(len(labels)), labels)
        grid[0].set_ylim(len(labels) - 0.4, -0.6)
    else:
        grid[0].set_ylabel("configurations, sorted by difference")
    figure.supxlabel("difference in power (points; BIP = 100)")
    caption = (
        "Mean paired differences in power, with 95% intervals: left of zero, "
        f"the first named uses less power. The band is the margin of ±{study.margin:g} points. "
        "Filled markers are significant after Holm's correction."
    )
    # A few wide intervals must not squeeze the margin into a line.
    if grid[0].viewLim.width > 25 * study.margin:
        grid[0].set_xscale("symlog", linthresh=study.margin, linscale=0.7)
        grid[0].xaxis.set_major_formatter("{x:,.10g}")
        grid[0].autoscale(axis="x")
        caption += " Outside the band the scale is logarithmic."
    return Drawing(figure, caption)


def _draw_contest(
    axes: Axes, study: Study, rows: dict[int, Comparison], marker_size: float
) -> None:
    first = next(iter(rows.values()))
    style = look(study, first.algorithm)
    axes.axvspan(-study.margin, study.margin, color="0.92", zorder=0)
    axes.axvline(0, color="0.3", linewidth=0.6)
    for row, comparison in rows.items():
        mean, _, low, high = comparison.difference
        if low is not None and high is not None:
            axes.plot([low, high], [row, row], color=style["color"], linewidth=marker_size / 4)
        fill = style["color"] if comparison.direction else "white"
        axes.plot(mean, row, markersize=marker_size, mfc=fill, mec=style["color"], mew=0.7, **style)
    algorithm, baseline = (wrapped(study.name(n), 26) for n in (first.algorithm, first.baseline))
    axes.set_title(f"{algorithm}\nminus {baseline}")
    axes.locator_params(axis="x", nbins=5)
    axes.grid(False)
