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
from mebp.files.table import TOO_LONG, UNCOMPUTED, Matrix, RawTable

_LAST_ROW = 2**20  # Excel's own
_RESULT = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*+><f[^<]*+(?:</f>)?(?:<v ?/>|<v>([^<]*+)</v>)?</c>'
)
_LONG = 100  # characters; a shorter text takes little more room than its cell does in the file


def read_workbook(data: bytes, options: ReadOptions) -> RawTable | Matrix:
    import openpyxl

    with reporting_damage("workbook"):
        warnings, is_computed = _inspect(data)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=is_computed, keep_links=False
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
    parts = {
        title: partial(_table, sheet, unpacked_limit(len(data)), options)
        for title, sheet in sheets.items()
    }
    found = choose(parts, wanted or None, "sheet", "sheet")
    return replace(found, warnings=(*found.warnings, *warnings))


def _inspect(data: bytes) -> tuple[list[str], bool]:
    """Hold each part to our limits before openpyxl, which has none.

    Returns any warnings, and whether the formulas' saved results can be believed.
    """
    archive = open_zip(data, limit := unpacked_limit(len(data)))
    results: set[bytes] = set()
    for member in archive.infolist():
        part = read_within(archive.open(member), limit)
        with suppress(ExpatError):  # pictures and printer settings are parts too
            scan(part)
        results.update(_RESULT.findall(part))
    if b"purl.oclc.org/ooxml" in (book := archive.read("xl/workbook.xml")):
        raise InputError("the workbook is Strict Open XML; save it as a plain Excel Workbook")
    # A program that cannot compute formulas saves nothing or 0, and asks Excel to compute them.
    has_zeros = b"0" in results and re.search(rb'fullCalcOnLoad="(?:1|true)"', book)
    if has_zeros and results <= {b"0", b""}:
        return [], False
    doubt = "formulas without a saved result were read as blank or 0; save the workbook in Excel"
    return [doubt] * bool(has_zeros or b"" in results), True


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


def _table(sheet: Any, limit: int, options: ReadOptions) -> RawTable:
    mark = "," if options.decimal == "comma" else "."
    with reporting_damage("workbook"):
        rows = {n: {i: v for i, v in enumerate(row) if v is not None} for n, row in _rows(sheet)}
    # A text that many cells share is stored once, and is measured before it is copied to each.
    size = sum(len(v) for row in rows.values() for v in row.values() if isinstance(v, str))
    for row in rows.values():
        for column, value in row.items():
            if not sheet.parent.data_only and (hasattr(value, "ref") or str(value)[:1] == "="):
                row[column] = UNCOMPUTED
            else:
                row[column] = (
                    TOO_LONG if size > limit and len(str(value)) > _LONG else _text(value, mark)
                )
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
