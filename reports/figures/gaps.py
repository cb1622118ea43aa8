"""Figures of the gap to the best known: for all algorithms, over time, and between repeats."""

import numpy as np
import seaborn as sns
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from reports.analysis.configuration import Configuration, varying_axes
from reports.analysis.study import Study
from reports.figures.drawing import (
    GAP,
    Drawing,
    add_legend,
    gap_scale,
    label_axes,
    look,
    panels,
    select,
    some_configurations,
    time_scale,
)
from reports.style import PAGE, wrapped

#: With fewer algorithms, the figure of power shows the same more plainly.
_FEWEST_ROWS, _MOST_ROWS = 5, 40


def ranking(study: Study) -> Drawing | None:
    shown, remark = some_configurations(list(study.rankings), 8)
    standings = {(s.algorithm, c): s for c in shown for s in study.rankings[c]}
    names, left_out = _best_first(study, shown, {name for name, _ in standings})
    if len(names) < _FEWEST_ROWS:
        return None
    gaps, shares = np.full((2, len(names), len(shown)), np.nan)
    marks = np.full(gaps.shape, "")
    for (name, configuration), each in standings.items():
        if name in names:
            cell = names.index(name), shown.index(configuration)
            gaps[cell], shares[cell] = each.gap.mean if each.gap else np.nan, 100 * each.share_best
            marks[cell] = "*" * bool(each.failed)

    figure = Figure((PAGE, 1 + 0.19 * len(names)), layout="constrained")
    grid = figure.subplots(1, 2)
    varying = varying_axes(shown) or ["nodes"]
    columns = [wrapped(each.label(varying), 22) for each in shown]
    # Dark is good in both halves.
    scale = SymLogNorm(0.3, vmin=0, vmax=max(np.fmax.reduce(gaps, axis=None), 1))
    halves = [
        (f"mean {GAP}", gaps, {"cmap": "Blues_r", "norm": scale}),
        ("runs that find the best known (%)", shares, {"cmap": "Blues", "vmin": 0, "vmax": 100}),
    ]
    for axes, (title, values, colours) in zip(grid, halves, strict=True):
        axes.pcolormesh(values, edgecolors="white", linewidth=0.5, **colours)
        mesh = axes.collections[0]
        for (row, column), value in np.ndenumerate(values):
            if not np.isnan(value):
                is_dark = sns.utils.relative_luminance(mesh.to_rgba(value)) < 0.35
                text = _gap_text(value) + marks[row, column] if values is gaps else _share(value)
                style = {"color": "white" if is_dark else "0.1", "fontsize": 6.5}
                axes.text(column + 0.5, row + 0.5, text, style, ha="center", va="center_baseline")
        axes.set_xticks(np.arange(len(shown)) + 0.5, columns, rotation=35, ha="right")
        axes.set(title=title, yticks=[], ylim=(len(names), 0), frame_on=False)
        axes.grid(False)
    grid[0].set_yticks(np.arange(len(names)) + 0.5, [wrapped(study.name(n), 46) for n in names])
    caption = (
        "Each algorithm's mean gap to the best tree known for an instance, and how often it finds "
        "that tree. Darker is better, and the best are at the top."
    )
    failures = " A star marks a gap that leaves out failed runs." if marks.any() else ""
    return Drawing(figure, caption + failures + remark + left_out)


def convergence(study: Study) -> Drawing | None:
    if not study.curves:
        return None
    shown, remark = some_configurations([curve.configuration for curve in study.curves], 6)
    curves = [curve for curve in study.curves if curve.configuration in shown]
    names, left_out = select(study, {curve.algorithm for curve in curves})
    curves = [curve for curve in curves if curve.algorithm in names]
    figure, grid = panels(len(shown), 2, 1.9, sharey=True)
    if len(grid) == 1 and len(names) > 3:
        figure.set_size_inches(PAGE, 3.6)
    for curve in curves:
        axes, style = grid[shown.index(curve.configuration)], look(study, curve.algorithm)
        mean, _, low, high = np.array(curve.gaps, dtype=float).T
        # Staggered markers tell curves apart where the colours have run out.
        marked = [-1, -12 - 3 * names.index(curve.algorithm)]
        axes.plot(curve.seconds, mean, markevery=marked, **style)
        band = curve.seconds, np.maximum(low, 0), high
        axes.fill_between(*band, color=style["color"], alpha=0.18, linewidth=0)
    gap_scale(grid[0].yaxis, [gap.mean for curve in curves for gap in curve.gaps])
    for configuration, axes in zip(shown, grid, strict=True):
        time_scale(axes)
        axes.set_title(wrapped(study.label(configuration), 52))
    label_axes(figure, "time", GAP)
    add_legend(figure, study, names)
    caption = (
        "Convergence of the anytime algorithms: the mean gap of the best tree so far, with a band "
        "for its 95% interval. A curve starts when every run has a tree, and ends with the last "
        "run. For a search alone, time leaves out BIP's. Failed runs are left out."
    )
    return Drawing(figure, caption + remark + left_out)


def repeats(study: Study) -> Drawing | None:
    repeated = [each for each in study.standings if each.gap and each.runs > each.instances]
    if not repeated:
        return None
    shown, remark = some_configurations([each.configuration for each in repeated], 6)
    repeated = [each for each in repeated if each.configuration in shown]
    names, left_out = _best_first(study, shown, {each.algorithm for each in repeated})
    height = 0.3 + 0.17 * len(names)
    figure, grid = panels(len(shown), 3, height, sharex=True, sharey=True)
    figure.set_figwidth(PAGE)
    for each in repeated:
        if each.gap and each.gap_range and each.algorithm in names:
            axes, style = grid[shown.index(each.configuration)], look(study, each.algorithm)
            row = names.index(each.algorithm)
            axes.plot(each.gap_range, [row, row], color=style["color"], marker="|", ms=4)
            axes.plot(each.gap.mean, row, **style)
    gap_scale(grid[0].xaxis, [end for each in repeated for end in each.gap_range or ()])
    for configuration, axes in zip(shown, grid, strict=True):
        axes.set_title(wrapped(study.label(configuration), 26))
    grid[0].set_yticks(range(len(names)), [wrapped(study.name(name), 46) for name in names])
    grid[0].set_ylim(len(names) - 0.4, -0.6)
    figure.supxlabel(GAP)
    caption = (
        "The spread between repeats. A bar runs from an instance's best run to its worst, and the "
        "marker is their mean; all three are averaged over the instances, without failed runs."
    )
    return Drawing(figure, caption + remark + left_out)


def _best_first(study: Study, shown: list[Configuration], names: set[str]) -> tuple[list[str], str]:
    """By their mean gap over these configurations, with a remark if there are too many."""
    standings = [each for each in study.standings if each.configuration in shown]
    gaps = {
        n: [s.gap.mean if s.gap else np.inf for s in standings if s.algorithm == n] for n in names
    }
    ordered = sorted(sorted(names), key=lambda name: float(np.mean(gaps[name])))
    remark = f" Of {len(names)} algorithms, the best {_MOST_ROWS} are shown."
    return ordered[:_MOST_ROWS], remark if len(names) > _MOST_ROWS else ""


def _gap_text(gap: float) -> str:
    return f"{gap:.{2 if gap < 10 else 1 if gap < 100 else 0}f}" if gap else "0"


def _share(percent: float) -> str:
    """Rounding must turn neither a rare hit into none, nor a rare miss."""
    return "<1" if 0 < percent < 1 else ">99" if 99 < percent < 100 else f"{percent:.0f}"
