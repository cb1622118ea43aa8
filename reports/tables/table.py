"""A table, once as data for programs and once as text for readers."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mebp.problem.axes import SETTINGS
from mebp.text.wording import as_text
from reports.analysis.inference import Interval
from reports.analysis.study import Record, Study

#: Nobody reads more rows than this. The CSV file has them all.
MOST_ROWS = 600


class Row(NamedTuple):
    #: Neighbouring rows with one heading stand together under it.
    heading: str
    cells: Sequence[str]
    flagged: bool = False
    #: The places of the cells in bold.
    bold: frozenset[int] = frozenset()


class ReportTable(NamedTuple):
    title: str
    caption: str
    #: Each column's name, and "l" or "r" for its alignment.
    columns: list[tuple[str, str]]
    #: At most `MOST_ROWS`.
    rows: list[Row]
    #: The same facts unrounded, for the CSV file. Without columns, there is no file.
    data: pd.DataFrame
    #: What a reader must know even without the caption.
    footnote: str = ""
    #: Headings over several columns: each with the number that it spans, from the left.
    spans: Sequence[tuple[str, int]] = ()
    #: It is meant for one column of a paper, and names are broken over lines to that end.
    in_column: bool = False
    #: Are there further rows for readers?
    is_cut: bool = False

    def groups(self) -> list[tuple[str, list[Row]]]:
        grouped = groupby(self.rows, key=lambda row: row.heading)
        return [(heading, list(rows)) for heading, rows in grouped]


def table(
    title: str,
    caption: str,
    columns: list[tuple[str, str]],
    rows: Iterable[Row],
    data: Any,
    **more: Any,
) -> ReportTable:
    """`data` is a DataFrame or records. Settings that no row has get no column."""
    listed = [row for row, _ in zip(rows, range(MOST_ROWS + 1), strict=False)]
    frame = pd.DataFrame(data)
    frame = frame.drop(
        columns=[name for name in SETTINGS if name in frame and frame[name].isna().all()]
    )
    is_cut = len(listed) > MOST_ROWS
    return ReportTable(title, caption, columns, listed[:MOST_ROWS], frame, is_cut=is_cut, **more)


def record(item: Any) -> Record:
    """The fields of a named tuple, with its configuration spread over a column for each axis."""
    fields = item._asdict()
    return {**fields.pop("configuration")._asdict(), **fields}


def spread_out(name: str, interval: Interval | None) -> Record:
    columns = name, "standard_error", "ci_low", "ci_high"
    return dict(zip(columns, interval or [None] * 4, strict=True))


def bounds(low: float, high: float | None, style: str) -> str:
    if high is None:
        return f"at least {low:{style}}"
    return " to ".join(dict.fromkeys([f"{low:{style}}", f"{high:{style}}"]))


def sample_size(instances: int, runs: int) -> str:
    return f"{instances:,}" if runs == instances else f"{instances:,} ({runs:,})"


def repeats_remark(study: Study) -> str:
    """For the caption of a table with a `sample_size`."""
    return " n counts instances, and in brackets runs." if study.has_repeats else ""


def left(*names: str) -> list[tuple[str, str]]:
    return [(name, "l") for name in names]


def right(*names: str) -> list[tuple[str, str]]:
    return [(name, "r") for name in names]


def to_csv(data: pd.DataFrame) -> str:
    """Column by column, and each distinct value once, as there may be millions of rows."""
    columns = []
    for _, values in data.items():
        places, distinct = pd.factorize(values)  # a missing value has the place -1
        columns.append(np.array([*map(_field, distinct.tolist()), ""], object)[places].tolist())
    lines = [",".join(map(_field, data)), *map(",".join, zip(*columns, strict=True))]
    return "\n".join(lines) + "\n" if columns else ""


def _field(value: object) -> str:
    if not isinstance(value, str):
        return f"{value:z.12g}" if isinstance(value, float) else str(value)
    text = as_text(value)
    return '"{}"'.format(text.replace('"', '""')) if set(text) & set('",\n\r') else text
