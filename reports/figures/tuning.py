"""The effect of each parameter of which several values ran."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.analysis.inference import Estimate
from reports.analysis.study import Study
from reports.analysis.variants import Tuning, tunings
from reports.figures.drawing import COLOURS, GAP, MARKERS, Drawing, some_configurations
from reports.style import COLUMN, PAGE, wrapped

_MOST_ROWS, _MOST_COLUMNS, _MOST_LINES, _MOST_TICKS = 6, 3, 6, 6


def tuning(study: Study) -> Drawing | None:
    gaps = {(each.configuration, each.algorithm): each.gap for each in study.standings if each.gap}
    ranked = {name for _, name in gaps}
    # Users' own methods first, as they are the ones being tuned.
    found = tunings(name for name in study.by_interest if name in ranked)
    if not found:
        return None
    rows = found[:_MOST_ROWS]
    names = {name for row in rows for line in row.series.values() for name in line.values()}
    shown, remark = some_configurations([c for c, name in gaps if name in names], _MOST_COLUMNS)
    if len(found) > len(rows):
        remark += f" The first {len(rows)} of {len(found)} parameters."
    if any(len(row.series) > _MOST_LINES for row in rows):
        remark += f" Only the best {_MOST_LINES} settings of the other parameters have a line."

    figure = Figure((PAGE if len(shown) > 1 else COLUMN + 1, 0.3 + 1.6 * len(rows)))
    figure.set_layout_engine("constrained", hspace=0.12)
    grid = figure.subplots(len(rows), len(shown), squeeze=False)
    for row, panels in zip(rows, grid, strict=True):
        for configuration, axes in zip(shown, panels, strict=True):
            _draw_panel(axes, row, {n: gap for (c, n), gap in gaps.items() if c == configuration})
        if any(row.series):
            panels[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=6.5)
    for configuration, axes in zip(shown, grid[0], strict=True):
        axes.set_title(wrapped(study.label(configuration), 30))
    figure.supylabel(GAP)
    caption = (
        "The effect of each tuned parameter on the mean gap, with 95% intervals: lower is better. "
        "Along a line, all other parameters stay the same. Failed runs are left out."
    )
    return Drawing(figure, caption + remark)


def _draw_panel(axes: Axes, row: Tuning, gaps: dict[str, Estimate]) -> None:
    lines = sorted(list(row.series.items())[:_MOST_LINES], key=lambda line: line[0])
    for place, (others, line) in enumerate(lines):
        nothing = Estimate(np.nan, None, None, None)
        own = [gaps.get(line.get(value, ""), nothing) for value in row.values]
        mean, _, low, high = np.array(own, dtype=float).T
        x = np.arange(len(own)) + 0.04 * (place - (len(lines) - 1) / 2)
        ran = ~np.isnan(mean)
        # A legend would drop a label that starts with an underscore.
        label = " " + wrapped(others or "defaults", 22)
        axes.plot(x[ran], mean[ran], color=COLOURS[place], marker=MARKERS[place], label=label)
        axes.vlines(x, np.maximum(low, 0), high, color=COLOURS[place])
    step = -(-len(row.values) // _MOST_TICKS)
    axes.set_xticks(range(0, len(row.values), step), [wrapped(v, 9) for v in row.values[::step]])
    axes.set_xlim(-0.4, len(row.values) - 0.6)
    if axes.dataLim.y1 <= 0:  # or negative gaps would be labelled
        axes.set_ylim(-0.005, 0.1)
    axes.set_xlabel(wrapped(f"{row.method}: {row.parameter}", 34))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(False, axis="x")
