"""A report's figures and tables by name: ours, and those that the user has asked for."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager

from mebp.errors import located
from mebp.tables.columns import MEASURES
from reports.analysis.requested import figure_cells, table_cells
from reports.analysis.sources import Source
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, Width
from reports.figures.own import own_figure
from reports.style import styled
from reports.tables.compact import compact_table
from reports.tables.table import ReportTable

#: It draws a figure at a width, if there is anything to draw, and does not use the database.
Draw = Callable[[Width], Drawing | None]

_OUTCOMES = [*(column.name for column in MEASURES), "attempts", "gap", "best_known"]
BIASED = "That condition picks rows by their outcome, which biases every mean and test."


def is_on_outcomes(where: str | None) -> bool:
    return bool(re.search(rf"(?i)\b({'|'.join(_OUTCOMES)})\b", where or ""))


def requested_figure(source: Source, name: str) -> Draw:
    figure, place = source.settings.figures[name], f"[report], figures, {name}"
    with located(place):
        cells = figure_cells(source, figure)

    def draw(width: Width) -> Drawing | None:
        with located(place):
            if not any(cell.mean for cell in cells):
                return None
            drawing = own_figure(source, figure, cells, width)
        return drawing._replace(caption=drawing.caption + _bias(figure.where))

    return draw


def requested_table(source: Source, study: Study, name: str) -> ReportTable:
    settings = source.settings.tables[name]
    with located(f"[report], tables, {name}"):
        table = compact_table(study, settings, table_cells(source, settings))
    return table._replace(caption=table.caption + _bias(settings.where))


def in_style(source: Source, *texts: str) -> AbstractContextManager[None]:
    """With a font for all that users have written."""
    settings = source.settings
    own = [*source.described, *settings.labels.values(), *map(str, settings.figures.values())]
    names = "SELECT DISTINCT concat(network, source) FROM _planned UNION SELECT name FROM _metrics"
    return styled(settings, [*texts, *own, *source.column(names)])


def _bias(where: str | None) -> str:
    return f" {BIASED}" * is_on_outcomes(where)
