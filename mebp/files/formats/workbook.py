"""Excel workbooks. A sheet is read as the CSV file that Excel would save of it."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any
from xml.parsers.expat import ExpatError

from mebp.errors import InputError
from mebp.files.formats.choosing import choose
from mebp.files.formats.delimited import read_delimited
from mebp.files.formats.markup import scan
from mebp.files.formats.packed import open_zip, read_within, reporting_damage
from mebp.files.limits import check_cells, unpacked_limit
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, Table

_LAST_ROW = 2**20  # Excel's own
_UNCOMPUTED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*+><f[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>')


def read_workbook(data: bytes, options: ReadOptions) -> Table | Matrix:
    import openpyxl

    with reporting_damage("workbook"):
        warnings = _inspect(data)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        wanted = options.sheet and _title(options.sheet, [*sheets])
        if not wanted:
            sheets = {
                title: sheet
                for title, sheet in sheets.items()
                if sheet.sheet_state == "visible" and next(_rows(sheet), None)
            }
    if not sheets:
        raise InputError("the workbook's sheets are empty or hidden")
    parts = {title: partial(_table, sheet, options) for title, sheet in sheets.items()}
    found = choose(parts, wanted or None, "sheet", "sheet")
    return replace(found, warnings=(*found.warnings, *warnings))


def _inspect(data: bytes) -> list[str]:
    """Hold each part to our limits before openpyxl, which has none, and give any warnings."""
    limit, uncomputed = unpacked_limit(len(data)), False
    archive = open_zip(data, limit)
    for member in archive.infolist():
        part = read_within(archive.open(member), limit)
        with suppress(ExpatError):  # pictures and printer settings are parts too
            scan(part)
        uncomputed |= bool(_UNCOMPUTED.search(part))
    return ["formulas without a saved result were read as blank; save it in Excel"] * uncomputed


def _title(wanted: str, titles: list[str]) -> str:
    ways = {str(number): title for number, title in enumerate(titles, start=1)}
    ways |= {title.strip().casefold(): title for title in titles}
    return ways.get(wanted.strip().casefold(), wanted)


def _rows(sheet: Any) -> Any:
    """The number and the values of each row that has any."""
    sheet.reset_dimensions()  # many programs write a wrong size
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        check_cells(cells := cells + len(row))
        if number > _LAST_ROW:
            raise InputError(f"the sheet has more than Excel's {_LAST_ROW:,} rows")
        if row.count(None) < len(row):
            yield number, row


def _table(sheet: Any, options: ReadOptions) -> Table:
    rows: dict[int, dict[int, str]] = {}
    mark = "," if options.decimal == "comma" else "."
    with reporting_damage("workbook"):
        for number, row in _rows(sheet):
            rows[number] = {i: _text(v, mark) for i, v in enumerate(row) if v is not None}
    used = {column for row in rows.values() for column in row} or {0}
    columns = range(min(used), max(used) + 1)
    check_cells(len(columns) * len(rows))
    text = io.StringIO()
    # A single column holds whole lines, as when a text file is pasted in.
    writer = csv.writer(text, delimiter="\t", quoting=csv.QUOTE_ALL, lineterminator="\n")
    for number in range(1, max(rows, default=0) + 1):
        cells = [rows[number].get(column, "") for column in columns] if number in rows else []
        writer.writerow(cells) if len(columns) > 1 else print(*cells, file=text)
    options = replace(options, delimiter="tab") if len(columns) > 1 else options
    return replace(read_delimited(text.getvalue(), options), unit="row")


def _text(value: object, mark: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", mark)
    return " ".join(str(value).splitlines())
