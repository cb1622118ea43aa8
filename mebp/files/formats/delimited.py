"""CSV, TSV and whitespace tables, with the comments, titles and empty rows that people add."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, dropwhile, islice, pairwise, takewhile

from mebp.errors import InputError
from mebp.files.cells import counts, is_hollow, is_number, is_word
from mebp.files.formats.splitting import Row, find_delimiter, split_lines
from mebp.files.headings import names_network, names_positions, read_headings
from mebp.files.limits import check_cells, check_nodes
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import RawTable, listed
from mebp.inputs.limits import MAX_MATRIX_NODES

# A spreadsheet's #N/A or #REF! is a bad value, which must not vanish as a comment.
_COMMENT = re.compile(r'\s*(?:"?#(?!N/A|[A-Z/0]+[!?])|%|//|```|sep=.$)')
_QUOTED_ID = re.compile(r'\s*"#[^"]*"[\s,;|]+"?[-+.\d]')  # such as "#1",3,4
_LINE = re.compile(r"\n(.*+\n)")
_NO_ROW = re.compile(r"\n(?=[ \t,;]*+[\n#%/])")
_SAMPLE = 50_000  # lines
_HEAD_ROWS = 40  # titles and the header are looked for this far down


def read_delimited(text: str, options: ReadOptions) -> RawTable:
    if text.count("\n") > 10 * _SAMPLE:
        _check_size(text, options)
    return _read(text, options)


def _read(text: str, options: ReadOptions) -> RawTable:
    lines = text.split("\n")
    comments = {
        number: line
        for number, line in enumerate(lines, start=1)
        if _COMMENT.match(line) and not _QUOTED_ID.match(line)
    }
    for number in comments:
        lines[number - 1] = ""
    sample = list(islice(filter(str.strip, lines), _HEAD_ROWS))
    from_first_digit = list(dropwhile(lambda line: not re.search(r"\d", line), sample))
    delimiter = options.delimiter or find_delimiter(from_first_digit or sample)

    rows = (row for row in split_lines(lines, delimiter) if any(row[1]))
    return table_of_rows(rows, comments, delimiter, options)


def _check_size(text: str, options: ReadOptions) -> None:
    """Hold a long table to the limits by a count of its lines and a sample of them."""
    head = text[: text.rfind("\n", 0, _SAMPLE) + 1]
    step = len(text) // _SAMPLE
    spread = (_LINE.search(text, at, at + step) for at in range(len(head), len(text), step))
    sample = head + "".join(line[1] for line in spread if line)
    try:
        table = _read(sample, options)
    except InputError:  # the full reading will report it, with the right line
        return
    if not table.rows or (
        '"' in sample and table.rows < sample.count("\n") - _HEAD_ROWS
    ):  # a cell may span lines
        return
    rows = text.count("\n") - len(_NO_ROW.findall(text)) - table.places[0] + 1
    check_cells(rows * table.width)
    roles = [heading.role for heading in read_headings(table.header or ())]
    if options.columns or names_positions(table.header or ()) or table.width < 3:
        is_positions = not {"from", "to", "cost"} & options.named_columns.keys()
        check_nodes(rows * (is_positions and options.holds != "links"), matrix=False)
    elif "from" in roles and "to" in roles:
        ends = {*table.column(roles.index("from")), *table.column(roles.index("to"))}
        check_nodes(len(ends), matrix=True)
    elif len(set(table.column(0))) > MAX_MATRIX_NODES:  # too many senders for links
        check_nodes(rows, matrix=False)


def table_of_rows(
    rows: Iterator[Row], comments: dict[int, str], delimiter: str, options: ReadOptions
) -> RawTable:
    """Set titles and the header apart from the data."""
    head = list(islice(rows, _HEAD_ROWS))
    if not head:
        raise InputError("there are no rows of data")
    titles = _count_titles([cells for _, cells in head])
    skipped = [number for number, _ in head[:titles]] + list(comments)
    warnings = tuple(
        f"line {number} was skipped as a title, although it holds only numbers"
        for number, cells in head[:titles]
        if all(map(is_number, " ".join(cells).split()))
    )
    head = head[titles:]
    count = head.pop(0) if _starts_with_count(head) else None
    if header := _commented_header(comments, head[0], delimiter, options):
        head.insert(0, header)
        skipped.remove(header[0])

    table = _fill(chain(_with_corner(head), rows), delimiter)
    if _starts_with_header(table) if options.header is None else options.header:
        table = table.with_header()
    if count and int(count[1][0]) != table.rows:
        raise InputError(f"line {count[0]} says {count[1][0]}, but {table.rows:,} rows follow it")
    note = f"skipped as title or comment: line {listed([*map(str, sorted(skipped))], 5)}"
    return replace(table, notes=(note,), warnings=warnings) if skipped else table


def _starts_with_count(head: list[Row]) -> bool:
    """Whether a number stands alone above the table, as in many contests' and solvers' files."""
    first = head[0][1]
    is_count = len(first) == 1 and re.fullmatch(r"[0-9]{1,9}", first[0]) is not None
    return is_count and len(head) > 1 and len(head[1][1]) > 1


def _count_titles(rows: list[list[str]]) -> int:
    """How many rows stand above the table. A row that may be data is never among them."""
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    for index, row in enumerate(rows):
        if len(row) >= width and names_network(row) and not any(row[width:]):
            return index
        if len(row) == width and sum(map(is_number, row)) > 1:
            break
    # The header need not have the delimiters that end every row below it.
    filled = [i for row in rows if len(row) == width for i, cell in enumerate(row) if cell]
    widths = range(max(filled) + 1, width + 1)
    titles = takewhile(lambda pair: _is_title(*pair, widths), pairwise(rows))
    return len(list(titles))


def _is_title(row: list[str], below: list[str], widths: range) -> bool:
    filled = [cell for cell in row if cell]
    if len(filled) == 1:
        words = re.split(r"[\s,;|]+", filled[0])  # a header may have a delimiter of its own
        return is_word(filled[0]) and not (len(words) in widths and names_network(words))
    is_header = names_network(row) or row[0] == below[0]  # the latter is a matrix's
    is_prose = filled[0].endswith(":") or 2 * sum(map(is_word, filled)) > len(filled)
    return len(row) not in widths and is_prose and not is_header


def _commented_header(
    comments: dict[int, str], first: Row, delimiter: str, options: ReadOptions
) -> Row | None:
    """The header in a comment above the data, as NumPy and gnuplot write it: ``# x y z``."""
    if options.header is False or names_network(first[1]):
        return None
    for number in [number for number in comments if number < first[0]][::-1][:_HEAD_ROWS]:
        line = comments[number].replace('"', "")
        for text in (line.lstrip("#%/ "), line):  # in "#,x,y" the mark heads a column
            for way in (delimiter, "space", "comma"):
                _, cells = next(split_lines([text], way))
                if len(cells) == len(first[1]) and names_network(cells):
                    return number, cells
    return None


def _with_corner(head: list[Row]) -> list[Row]:
    """Supply the empty corner that R and whitespace leave out of a labelled matrix's header."""
    (number, first), below = head[0], [cells for _, cells in head[1:]]
    labels = [cells[0] for cells in below]
    if below and len(first) + 1 == len(below[0]) and labels == first[: len(labels)]:
        return [(number, ["", *first]), *head[1:]]
    return head


def _fill(rows: Iterable[Row], delimiter: str) -> RawTable:
    cells: list[str] = []
    places: list[int] = []
    width = 0
    for number, row in rows:
        width = width or len(row)
        if len(row) == 1 < width and is_word(row[0]) and names_positions(cells[:width]):
            row += [""] * (width - 1)  # a node's name, and no position
        if len(row) != width:
            if len(row) < width or any(row[width:]):
                raise InputError(
                    f"line {number} has {len(row)} cells, but line {places[0]} has {width} "
                    f"(cut at each {delimiter}, which the option delimiter can change)"
                )
            del row[width:]
        cells += row
        places.append(number)
        check_cells(len(cells))
    # A delimiter at the end of every line makes an empty column.
    while width > 1 and not any(cells[width - 1 :: width]):
        del cells[width - 1 :: width]
        width -= 1
    return RawTable(cells, width, places, delimiter=delimiter)


def _starts_with_header(table: RawTable) -> bool:
    first = table.row(0)
    if names_network(first) or (sum(map(is_word, first)) > 1 and not any(map(is_number, first))):
        return True
    return _starts_with_labels(table)


def _starts_with_labels(table: RawTable) -> bool:
    """Whether the first row labels a matrix's columns, although it has numbers in it."""
    first = table.row(0)
    if table.rows == table.width + 1:
        if not (counts(first) and is_hollow(table.cells[table.width :: table.width + 1])):
            return False
        certain = table.width > 2
    elif table.rows == table.width > 2 and first[1:] == table.column(0)[1:]:
        corner, *diagonal = table.cells[:: table.width + 1]
        certain = any(map(is_word, first)) or (not corner and any(diagonal))
        could_be_labels = len(set(first)) == len(first) and all(map(str.isdigit, first[1:]))
        if not certain and (corner or not could_be_labels):
            return False  # the first row of any symmetric matrix equals its first column
    else:
        return False
    if certain:
        return True
    raise Ambiguity(f"{table.place(0)} may hold a matrix's labels, or data", header=[True, False])
