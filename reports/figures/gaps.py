"""Figures of the gap to the best known: for all algorithms, over time, and between repeats."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm

from mebp.arrays import Floats
from reports.analysis.configuration import varying_axes
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, Width
from reports.figures.scales import gap_scale, name_ticks, time_scale
from reports.figures.study_sheet import StudySheet
from reports.labels import measure_text
from reports.selection import some_algorithms
from reports.style import line_height

_GAP = measure_text("gap")
#: With fewer algorithms, the figure of power shows the same more plainly.
_FEWEST_ROWS, _MOST_ROWS = 5, 40


def ranking(study: Study, width: Width = None) -> Drawing | None:
    sheet = StudySheet(study, width)
    shown, remark = sheet.choose(study.rankings, 4, 6)
    standings = {(s.algorithm, c): s for c in shown for s in study.rankings[c]}
    names, left_out = _best_first(study, {name for name, _ in standings})
    if len(names) < _FEWEST_ROWS:
        return None
    gaps, shares = np.full((2, len(names), len(shown)), np.nan)
    for (name, configuration), each in standings.items():
        if name in names:
            cell = names.index(name), shown.index(configuration)
            gaps[cell], shares[cell] = each.gap.mean if each.gap else np.nan, 100 * each.share_best

    rows, left, height = sheet.row_names(study.name(name, shown) for name in names)
    titles = [f"mean {_GAP}", "runs that find the best known (%)"][: 2 - sheet.is_narrow]
    grid = sheet.panels(titles, 2, height * len(names), left, sharey=True)
    # Dark is good in both halves.
    scale = SymLogNorm(0.3, vmin=0, vmax=np.fmax.reduce(gaps, axis=None, initial=1))
    _heat_map(grid[0], gaps, _gap_text, cmap="Blues_r", norm=scale)
    for axes in grid[1:]:
        _heat_map(axes, shares, _share, cmap="Blues", vmin=0, vmax=100)
    columns = [
        each.label(varying_axes(study.configurations)) or study.label(each) for each in shown
    ]
    sheet.grow(max(name_ticks(axes, columns, sheet.panel_width) for axes in grid) - line_height())
    grid[0].set_yticks(range(len(names)), rows)
    grid[0].set_ylim(len(names) - 0.5, -0.5)
    caption = "Each algorithm's mean gap to the best tree known for an instance"
    caption += ", and how often it finds that tree" * (len(grid) > 1)
    return Drawing(sheet.figure, f"{caption}. Darker is better.{remark}{left_out}")


def convergence(study: Study, width: Width = None) -> Drawing | None:
    if not study.curves:
        return None
    sheet = StudySheet(study, width)
    shown, remark = sheet.choose((curve.configuration for curve in study.curves), 2, 6)
    curves = [curve for curve in study.curves if curve.configuration in shown]
    names, left_out = some_algorithms(study, {curve.algorithm for curve in curves})
    curves = [curve for curve in curves if curve.algorithm in names]
    grid = sheet.panels([*map(study.label, shown)], 1 if sheet.is_narrow else 3, 1.5, sharey=True)
    for curve in curves:
        axes, look = grid[shown.index(curve.configuration)], sheet.looks[curve.algorithm]
        mean, _, low, high = np.array(curve.gaps, dtype=float).T
        # Staggered markers keep a curve visible where another lies on top of it.
        axes.plot(
            curve.seconds, mean, markevery=(2 * names.index(curve.algorithm) % 15, 15), **look.line
        )
        band = curve.seconds, np.maximum(low, 0), high
        axes.fill_between(*band, color=look.colour, alpha=0.18, linewidth=0)
    for axes in grid:
        time_scale(axes)
    gap_scale(grid[0].yaxis, [gap.mean for curve in curves for gap in curve.gaps])
    sheet.label_axes("total time", _GAP)
    sheet.legend_of(names, shown)
    caption = (
        "Convergence of the anytime algorithms: the mean gap of the best tree so far, with a band "
        "for its 95% interval. Until its first tree, a search counts with its start, and a "
        "construction with the worst tree of the instance."
    )
    return Drawing(sheet.figure, caption + remark + left_out)


def repeats(study: Study, width: Width = None) -> Drawing | None:
    repeated = [s for s in study.standings if s.gap and s.runs + s.failed > s.instances]
    if not (repeated and study.has_repeats):
        return None
    sheet = StudySheet(study, width)
    shown, remark = sheet.choose((each.configuration for each in repeated), 2, 6)
    repeated = [each for each in repeated if each.configuration in shown]
    names, left_out = _best_first(study, {each.algorithm for each in repeated})
    rows, left, height = sheet.row_names(study.name(name, shown) for name in names)
    titles = [*map(study.label, shown)]
    grid = sheet.panels(titles, 3, 0.1 + height * len(names), left, sharex=True, sharey=True)
    for each in repeated:
        if each.gap and each.gap_range and each.algorithm in names:
            axes, look = grid[shown.index(each.configuration)], sheet.looks[each.algorithm]
            row = names.index(each.algorithm)
            axes.plot(each.gap_range, [row, row], color=look.colour, marker="|", ms=4, ls="-")
            axes.plot(each.gap.mean, row, **look.point)
    gap_scale(grid[0].xaxis, [end for each in repeated for end in each.gap_range or ()])
    grid[0].set_yticks(range(len(names)), rows)
    grid[0].set_ylim(len(names) - 0.4, -0.6)
    sheet.label_axes(_GAP)
    caption = (
        "The spread between repeats. A bar runs from an instance's best run to its worst, and the "
        "marker is their mean; all three are averaged over the instances."
    )
    return Drawing(sheet.figure, caption + remark + left_out)


def _heat_map(axes: Axes, values: Floats, text_of: Callable[[float], str], **colours: Any) -> None:
    edges = (np.arange(size + 1) - 0.5 for size in reversed(values.shape))
    mesh = axes.pcolormesh(*edges, values, edgecolors="white", linewidth=0.5, **colours)
    brightness = np.asarray(mesh.to_rgba(values))[..., :3] @ [0.3, 0.59, 0.11]
    for row, column in np.argwhere(~np.isnan(values)).tolist():
        text = text_of(values[row, column])
        colour = "white" if brightness[row, column] < 0.55 else "0.1"
        axes.text(column, row, text, color=colour, ha="center", va="center_baseline").set_in_layout(
            False
        )
    axes.set_frame_on(False)
    axes.tick_params(length=0)
    axes.grid(False)


def _best_first(study: Study, names: set[str]) -> tuple[list[str], str]:
    """With a remark if there are too many."""
    remark = f" Of {len(names)} algorithms, the best {_MOST_ROWS} are shown."
    return [n for n in study.by_power if n in names][:_MOST_ROWS], remark * (
        len(names) > _MOST_ROWS
    )


def _gap_text(gap: float) -> str:
    return f"{gap:.{2 if gap < 10 else 1 if gap < 100 else 0}f}" if gap else "0"


def _share(percent: float) -> str:
    """Rounding must turn neither a rare hit into none, nor a rare miss."""
    return "<1" if 0 < percent < 1 else ">99" if 99 < percent < 100 else f"{percent:.0f}"
