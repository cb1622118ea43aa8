"""A figure that a user describes, under `[report.figures]` or to `plot`."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes

from mebp.errors import InputError
from reports.analysis.cells import Cell
from reports.analysis.configuration import phrases
from reports.analysis.sources import Source
from reports.figures.drawing import LEGEND, Drawing, Sheet, Width
from reports.figures.looks import looks
from reports.figures.plotting import (
    LegendEntry,
    Point,
    axis_labels,
    draw_marks,
    key_of,
    plot_marks,
    scale_axes,
)
from reports.labels import (
    UNPROVEN,
    in_value_order,
    measure_text,
    named,
    parameters_of,
    with_failures,
)
from reports.settings import AXIS_NAMES, FigureSettings

_MOST_PANELS = 36
_MEANS = "Means with 95% intervals."
_READING = {
    "line": _MEANS,
    "bar": _MEANS,
    "box": "A box holds the middle half of the instances, and its line is their median.",
    "ecdf": "The share of the instances with at most this value.",
    "scatter": "A point for each instance.",
}


def own_figure(source: Source, figure: FigureSettings, cells: list[Cell], width: Width) -> Drawing:
    """This does not use the database."""
    marks, series = _marks(source, figure, cells, _MOST_PANELS)
    sheet = Sheet(source.settings, width or figure.width)
    last = {cell.at[axis] for cell in cells for axis in figure.panels[-1:]}
    plot_marks(sheet, marks, series, figure, len(last) if 1 < len(last) <= 4 else 3)
    what = figure.ylabel or measure_text(figure.y)
    where = f", where {figure.where}" if figure.where else ""
    return Drawing(sheet.figure, f"{what[:1].upper()}{what[1:]}{where}. {_READING[figure.kind]}")


def draw_on(axes: Axes, source: Source, figure: FigureSettings, cells: list[Cell]) -> None:
    """The same on a panel of the user's own figure."""
    marks, series = _marks(source, figure, cells, 1)
    xs = {mark.x for mark in marks if not series[mark.series].is_level}
    draw_marks(axes, marks, series, figure, xs)
    scale_axes(axes, axes.bbox.width / axes.figure.dpi, series, figure, xs)
    axes.set(**dict(zip(("xlabel", "ylabel"), axis_labels(figure), strict=True)))
    if figure.x or figure.kind == "ecdf":
        axes.legend([key_of(each, figure.kind) for each in series.values()], [*series], **LEGEND)


def _marks(
    source: Source, figure: FigureSettings, cells: list[Cell], most_panels: int
) -> tuple[list[Point], dict[str, LegendEntry]]:
    x, names = (
        figure.x or "",
        list(dict.fromkeys(cell.algorithm for cell in cells if cell.mean or cell.failed)),
    )
    names.sort(key=[*named(figure.algorithms or source.algorithms, names), *names].index)
    is_parameter = x not in AXIS_NAMES and any(x in parameters_of(name) for name in names)
    labels = source.settings.labels_of(source.described, without=x * is_parameter)
    failed, unproven = Counter[str](), source.unproven
    for cell in cells:
        failed[labels[cell.algorithm]] += cell.failed
    labels = {
        name: with_failures(labels[name] + UNPROVEN * (name in unproven), failed[labels[name]])
        for name in names
    }
    look_of, series = looks(source.settings, [*source.described]), dict[str, LegendEntry]()
    is_trend = x != "nodes" or all(cell.at["layout"] != "file" for cell in cells)
    for name in names:
        is_level = is_parameter and x not in parameters_of(name) and figure.kind == "line"
        series.setdefault(labels[name], LegendEntry(look_of[name], is_level, is_trend))
    marks = [
        Point(_title(cell, figure), labels[cell.algorithm], *point)
        for cell in sorted(cells, key=lambda c: [in_value_order(c.at[a]) for a in figure.panels])
        for point in _points(cell, figure)
    ]
    if (count := len({mark.panel for mark in marks})) > most_panels:
        raise InputError(
            f"that makes {count} panels, and there is room for {most_panels}. Choose with where."
        )
    return marks, series


def _title(cell: Cell, figure: FigureSettings) -> str:
    return phrases({axis: cell.at[axis] for axis in figure.panels})


def _points(cell: Cell, figure: FigureSettings) -> Iterator[tuple[Any, ...]]:
    """Each as x and y, and for a mean the ends of its interval."""
    name = figure.x or ""
    x = cell.at[name] if name in AXIS_NAMES else parameters_of(cell.algorithm).get(name)
    if cell.values is not None:
        ys, *xs = cell.values.tolist()
        yield from zip(xs[0] if xs else [x] * len(ys), ys, strict=True)
    elif cell.mean:
        yield x, cell.mean.mean, cell.mean.low, cell.mean.high
