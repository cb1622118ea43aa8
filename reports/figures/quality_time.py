"""Quality against time, with the algorithms that nothing beats on both."""

import re

import numpy as np
from matplotlib.axes import Axes

from reports.analysis.ranking import Standing
from reports.analysis.study import Study
from reports.figures.drawing import (
    GAP,
    Drawing,
    add_legend,
    gap_scale,
    label_axes,
    look,
    panels,
    some_configurations,
    time_scale,
)
from reports.figures.labels import Label, place_labels
from reports.style import PAGE, lay_out, wrapped

_MOST_PANELS, _MOST_ALGORITHMS = 6, 30


def quality_time(study: Study) -> Drawing | None:
    rankings = {
        configuration: drawable
        for configuration, ranking in study.rankings.items()
        if (drawable := [standing for standing in ranking if standing.gap])
    }
    if not rankings:
        return None
    shown, remark = some_configurations(list(rankings), _MOST_PANELS)
    standings = [standing for each in shown for standing in rankings[each]]
    by_merit = sorted(standings, key=lambda s: (not s.on_front, s.gap and s.gap.mean))
    names = list(dict.fromkeys(standing.algorithm for standing in by_merit))
    if len(names) > _MOST_ALGORITHMS:
        remark += f" Of {len(names)} algorithms, the best {_MOST_ALGORITHMS} are shown."
    names = [name for name in study.algorithms if name in names[:_MOST_ALGORITHMS]]

    height = 2.7 if len(names) > 6 else 1.9
    figure, grid = panels(len(shown), 2, height, sharey=True)
    if len(grid) == 1 and len(names) > 6:
        figure.set_size_inches(PAGE, 4)
    scale = _scale_gaps(grid[0], [standing.gap.mean for standing in standings if standing.gap])
    labels = []
    for configuration, axes in zip(shown, grid, strict=True):
        own = [standing for standing in rankings[configuration] if standing.algorithm in names]
        labels.append(_draw_panel(axes, study, own))
        axes.set_title(wrapped(study.label(configuration), 52))
    label_axes(figure, "time", GAP)
    add_legend(figure, study, names, linestyle="")
    lay_out(figure)
    for axes, own_labels in zip(grid, labels, strict=True):
        place_labels(axes, own_labels)
    caption = (
        "Quality against time: lower and further left is better. Nothing beats the filled markers "
        "on both, and they beat all in the shaded area. An algorithm that failed on any run is "
        f"never filled. Bars are 95% intervals of the mean gap, whose scale is {scale}. "
        f"{study.time_charged}"
    )
    return Drawing(figure, caption + remark)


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


def _short_names(names: list[str]) -> list[str]:
    """Long names without their file and their parameters' keys, while that tells them apart."""
    short = [re.sub(r"[^+(]*:|\w+=", "", name) if len(name) > 24 else name for name in names]
    return [s if short.count(s) == 1 else name for s, name in zip(short, names, strict=True)]


def _draw_panel(axes: Axes, study: Study, standings: list[Standing]) -> list[Label]:
    labels = []
    names = _short_names([study.name(each.algorithm) for each in standings])
    for each, name in zip(standings, names, strict=True):
        assert each.gap
        style, (gap, _, low, high) = look(study, each.algorithm), each.gap
        if low is not None and high is not None:
            bar = [each.seconds] * 2, [max(low, 0), high]
            axes.plot(*bar, color=style["color"], linewidth=0.7, alpha=0.55)
        fill = style["color"] if each.on_front else "white"
        axes.plot(each.seconds, gap, ms=4.5, mfc=fill, zorder=3, **style)
        failures = f" ({each.failed:,} failed)" if each.failed else ""
        labels.append(Label(name + failures, each.seconds, gap, is_prominent=each.on_front))

    times = [each.seconds for each in standings] or [1]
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
