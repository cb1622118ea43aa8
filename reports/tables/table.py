"""A table, once as data for programs and once as text for readers."""

import csv
import io
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from mebp.text.wording import as_text
from reports.analysis.study import Record, Study


class Row(NamedTuple):
    #: Neighbouring rows with one heading stand together under it.
    heading: str
    cells: Sequence[str]
    flagged: bool = False


class Table(NamedTuple):
    title: str
    caption: str
    #: For each column its name, and "l" or "r" for its alignment.
    columns: dict[str, str]
    rows: list[Row]
    #: The same facts unrounded, for the CSV file.
    records: list[Record]
    #: The CSV file's columns, if not the records'. With these it is written even without rows.
    header: Sequence[str] = ()

    def groups(self, limit: int | None = None) -> list[tuple[str, list[Row]]]:
        """The first `limit` rows, under their headings."""
        grouped = groupby(self.rows[:limit], key=lambda row: row.heading)
        return [(heading, list(rows)) for heading, rows in grouped]


def record(item: Any) -> Record:
    """The fields of a named tuple, with its configuration spread over a column for each axis."""
    fields = item._asdict()
    return {**fields.pop("configuration")._asdict(), **fields}


def bounds(low: float, high: float | None, style: str) -> str:
    if high is None:
        return f"at least {low:{style}}"
    return " to ".join(dict.fromkeys([f"{low:{style}}", f"{high:{style}}"]))


def sample_size(instances: int, runs: int) -> str:
    return f"{instances:,}" if runs == instances else f"{instances:,} ({runs:,})"


def repeats_remark(study: Study) -> str:
    """For the caption of a table with a `sample_size`."""
    return " n counts instances, and in brackets runs." if study.has_repeats else ""


def left(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "l")


def right(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "r")


def to_csv(table: Table) -> str:
    text = io.StringIO()
    header = list(table.header or table.records[0])
    writer = csv.DictWriter(text, header, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _field(value) for name, value in row.items()} for row in table.records)
    return text.getvalue()


def _field(value: object) -> object:
    if isinstance(value, float):
        return f"{value:z.12g}"
    return as_text(value) if isinstance(value, str) else value
