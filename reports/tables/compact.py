"""Compact tables, for a paper: configurations down, algorithms across, and the best in bold."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

from mebp.text.wording import ABSENT
from reports.analysis.cells import Cell
from reports.analysis.configuration import Configuration, phrases, varying_axes
from reports.analysis.measures import POWER, SCORED
from reports.analysis.study import Study
from reports.labels import in_value_order, measure_text, value_text
from reports.selection import some_algorithms
from reports.settings import TableSettings
from reports.tables.table import ReportTable, Row, left, right, spread_out, table

FAILED = "\N{DAGGER}"
_MOST_COLUMNS = 8


def compact(study: Study) -> ReportTable:
    others = [name for name in study.algorithms if name != "bip"]  # which is 100 throughout
    names, remark = some_algorithms(study, others, _MOST_COLUMNS)
    made = compact_table(study, TableSettings(value=POWER), study.compact, names)
    return made._replace(caption=made.caption + remark)


def compact_table(
    study: Study, settings: TableSettings, cells: list[Cell], names: Sequence[str] | None = None
) -> ReportTable:
    """`names` are the algorithms that readers get to see, by default all."""
    configurations = {Configuration(*map(c.at.get, Configuration._fields)) for c in cells}
    varying = [axis for axis in varying_axes(configurations) if axis not in settings.columns]
    varying.sort(key=lambda axis: axis == "nodes")
    axes, across = settings.rows or varying or ["nodes"], settings.columns
    names = list(dict.fromkeys(c.algorithm for c in cells)) if names is None else names
    shown = [cell for cell in cells if cell.algorithm in names]
    grid: dict[tuple[Any, ...], dict[tuple[Any, ...], Cell]] = defaultdict(dict)
    for cell in shown:
        grid[_values(cell, axes)][_values(cell, across), cell.algorithm] = cell
    groups = sorted({_values(cell, across) for cell in shown}, key=_order)
    columns = [(group, name) for group in groups for name in names]

    # Where many algorithms need the room, all axes but the last become headings.
    inner = axes[-1:] if len(columns) > 3 and settings.width == "column" else axes
    rows, outer = [], len(axes) - len(inner)
    for place in sorted(grid, key=_order):
        own = [grid[place].get(column) for column in columns]
        decimals = _decimals(own) if settings.decimals is None else settings.decimals
        texts = [*map(value_text, inner, place[outer:]), *(_text(cell, decimals) for cell in own)]
        bold = frozenset(n for n, cell in enumerate(own, len(inner)) if cell and cell.is_bold)
        bold = bold if len(names) > 1 else frozenset()
        rows.append(Row(phrases(dict(zip(axes[:outer], place, strict=False))), texts, bold=bold))
    what, level = settings.label or measure_text(settings.value), study.settings.significance
    where = f", where {settings.where}" if settings.where else ""
    spans = [(phrases(dict(zip(across, group, strict=True))), len(names)) for group in groups]
    return table(
        f"Mean {what}",
        f"On the instances that all algorithms tried{where}. Bold marks the {settings.best} mean "
        f"and those that are not significantly worse, by Wilcoxon's test at {level:g} with Holm's "
        "correction over all pairs.",
        left(*map(measure_text, inner)) + right(*(study.name(name) for _, name in columns)),
        rows,
        [_record(cell) for cell in cells],
        footnote=_footnote(study, settings, shown),
        spans=[("", len(inner)), *spans] if across else (),
        in_column=settings.width == "column",
    )


def _values(cell: Cell, axes: Sequence[str]) -> tuple[Any, ...]:
    return tuple(cell.at[axis] for axis in axes)


def _order(values: tuple[Any, ...]) -> list[Any]:
    return [in_value_order(value) for value in values]


def _decimals(cells: list[Cell | None]) -> int:
    """Four digits of a typical value in the row, or three of one below 10."""
    sizes = [abs(cell.mean.mean) for cell in cells if cell and cell.mean and cell.mean.mean]
    power = math.floor(math.log10(median(sizes or [1])))
    return 2 if 0 <= power <= 2 else min(max(2 - power, 0), 9)


def _text(cell: Cell | None, decimals: int) -> str:
    mean = f"{cell.mean.mean:z,.{decimals}f}" if cell and cell.mean else ABSENT
    return mean + FAILED * bool(cell and cell.failed)


def _footnote(study: Study, settings: TableSettings, cells: list[Cell]) -> str:
    failed = defaultdict[str, int](int)
    for cell in (cell for cell in cells if cell.failed):
        failed[study.name(cell.algorithm)] += cell.failed
    is_scored = settings.value.strip().lower() in SCORED and study.settings.failures == "score"
    fate = "scored as the worst tree" if is_scored else "which bar bold"
    counts = ", ".join(f"{name} {n:,}" for name, n in failed.items())
    return f"{FAILED} Has failed runs, {fate}: {counts}." if failed else ""


def _record(cell: Cell) -> dict[str, Any]:
    at = {axis: value for axis, value in cell.at.items() if axis != "network" or value}
    counts = {"algorithm": cell.algorithm, "instances": cell.instances, "failed": cell.failed}
    return at | counts | spread_out("mean", cell.mean) | {"bold": cell.is_bold}
