"""The effect of each parameter of which several values ran."""

from collections.abc import Iterator
from typing import Any

from reports.analysis.configuration import Configuration
from reports.analysis.measures import POWER
from reports.analysis.study import Study
from reports.analysis.variants import tunings
from reports.figures.drawing import Drawing, Width
from reports.figures.looks import Look
from reports.figures.plotting import LegendEntry, Point, draw_marks, key_of, scale_axes
from reports.figures.study_sheet import StudySheet
from reports.labels import measure_text, with_failures
from reports.settings import FigureSettings
from reports.style import line_height, wrapped

_MOST_ROWS, _MOST_LINES = 4, 4


def tuning(study: Study, width: Width = None) -> Drawing | None:
    means = {mean[:2]: mean.estimate.mean for mean in study.means_of(POWER)}
    ran = {name for _, name in means}
    # Users' own come first, as they are the ones being tuned.
    if not (found := tunings(study.described[name] for name in study.by_interest if name in ran)):
        return None
    sheet, rows = StudySheet(study, width), found[:_MOST_ROWS]
    names = {name for row in rows for line in row.lines for name in line.values()}
    shown, remark = sheet.choose((c for c, name in means if name in names), 1, 3)
    if len(found) > len(rows):
        remark += f" These are the first {len(rows)} of {len(found)} parameters."
    if any(len(row.lines) > _MOST_LINES for row in rows):
        remark += f" Only the best {_MOST_LINES} settings of the other parameters have a line."

    if len(shown) == 1:
        sheet.prefer_column()
    titles = [study.label(each) for _ in rows for each in shown]
    panels, legend = (
        iter(sheet.panels(titles, len(shown), 1.1)),
        dict[tuple[str, Look], LegendEntry](),
    )
    for row in rows:
        labels = study.settings.labels_of(study.described, without=row.parameter)
        lines, series = {}, {}
        for line in row.lines[:_MOST_LINES]:
            best = next(iter(line.values()))
            failed = sum(study.failed(name, shown) for name in line.values())
            lines[label := with_failures(labels[best], failed)] = line
            series[label] = LegendEntry(sheet.looks[min(line.values(), key=[*sheet.looks].index)])
        legend |= {(label, each.look): each for label, each in series.items()}
        settings, xs = (
            FigureSettings.model_construct(x=row.parameter),
            {x for each in lines.values() for x in each},
        )
        for configuration, axes in zip(shown, panels, strict=False):
            marks = [
                Point("", label, *point)
                for label, line in lines.items()
                for point in _points(study, configuration, line, means)
            ]
            draw_marks(axes, marks, series, settings, xs)
            ticks = scale_axes(axes, sheet.panel_width, series, settings, xs)
            axes.set_xlabel(name := wrapped(row.parameter, sheet.panel_width))
        sheet.grow(ticks + name.count("\n") * line_height())
    sheet.label_axes(rows[0].parameter if len(titles) == 1 else "", measure_text(POWER))
    sheet.legend([(label, key_of(each, "line")) for (label, _), each in legend.items()])
    caption = (
        "The effect of each tuned parameter on mean power: lower is better. Along a line, all "
        "other parameters stay the same. A bar is the 95% interval of the paired difference from "
        "the line's best point."
    )
    return Drawing(sheet.figure, caption + remark)


def _points(
    study: Study,
    configuration: Configuration,
    line: dict[Any, str],
    means: dict[tuple[Configuration, str], float],
) -> Iterator[tuple[Any, ...]]:
    ran = {x: name for x, name in line.items() if (configuration, name) in means}
    best = min(ran.values(), key=lambda name: means[configuration, name], default="")
    against = {c.algorithm: c.difference for c in study.against(best, configuration)}
    for x, name in ran.items():
        mean, reach = means[configuration, name], name in against and against[name].half_width
        yield (x, mean, mean - reach, mean + reach) if reach else (x, mean)
