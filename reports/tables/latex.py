"""Tables as booktabs LaTeX, ready for \\input."""

import math
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from string import ascii_uppercase

from mebp.text.wording import ABSENT, printable
from reports.labels import broken, words_of
from reports.tables.table import ReportTable

#: A tabular with more lines would run off the page.
_LINES_ON_A_PAGE, _LINES_IN_A_FLOAT = 45, 38
#: In digits of \footnotesize: a column and a page of IEEEtran, and the space between two cells.
_COLUMN, _PAGE, _GAP = 60, 124, 1.5
#: The most for a line across a table, and the least for a name.
_SPANNING, _NARROWEST = 54, 7

_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    # At the start of a row, these would be read as options of the line break before.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{DAGGER}": r"$^\dagger$",
    ABSENT: "--",
}
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
#: What pdfLaTeX can set beyond ASCII without further packages.
_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßćčěłńňőřśšůűźżž"


def to_latex(table: ReportTable) -> str:
    """A tabular, or a longtable if that would be longer than a page."""
    table, room, is_too_wide = _fitted(table)
    head, body = _lines(table, room)
    if sum(map(_height, body)) > _LINES_ON_A_PAGE:
        return _file(table, "booktabs,longtable", _environment("longtable", table, head, body))
    advice = " It is wider than a column: use table*." * is_too_wide
    return _file(table, "booktabs", _environment("tabular", table, head, body), advice)


def to_floats(table: ReportTable) -> str:
    """A long table as floats of a page each, since longtable does not work in two columns."""
    table, room, _ = _fitted(table)
    (head, body), pages, heading = _lines(table, room), [list[str]()], ""
    if sum(map(_height, body)) <= _LINES_ON_A_PAGE:
        return ""
    for line in body:
        is_heading = line.startswith(r"\midrule")
        if sum(map(_height, pages[-1])) > _LINES_IN_A_FLOAT - 2 * is_heading:
            pages.append([] if is_heading else [heading])
        heading = line if is_heading else heading
        pages[-1].append(line)
    lines = []
    for number, page in enumerate(pages, start=1):
        caption = rf"\caption{{{escape(table.title)}, part {number} of {len(pages)}}}"
        lines += [
            r"\begin{table*}[p]\centering",
            caption,
            *_environment("tabular", table, head, page),
        ]
        # LaTeX can keep only so many floats waiting.
        lines.append(r"\end{table*}" + r"\clearpage" * (number % 10 == 0))
    return _file(table, "booktabs", lines)


def _fitted(table: ReportTable) -> tuple[ReportTable, float, bool]:
    """The table, how wide its names may be, and whether one for a column needs a page.

    Headings whose words are too long for their columns give way to letters, and a key below.
    """
    names = dict.fromkeys(name for name, side in table.columns if side == "r")
    letters = dict(zip(names, ascii_uppercase, strict=False))
    key = " ".join(f"{letter}: {name}." for name, letter in letters.items())
    lettered = table._replace(
        columns=[(letters.get(name, name), side) for name, side in table.columns],
        footnote=f"{key} {table.footnote}".strip(),
    )
    tries = [(table, _COLUMN), (lettered, _COLUMN)] if table.in_column else []
    for own, width in [*tries, (table, _PAGE)]:
        if room := _room_for_names(own, width):
            return own, room, table.in_column and width == _PAGE
    return table, _NARROWEST, True


def _height(line: str) -> float:
    """In lines of text, roughly."""
    return (
        max(cell.count("\\\\") for cell in line[:-2].split(" & ")) + 1 + 0.5 * line.count("midrule")
    )


def _file(table: ReportTable, packages: str, lines: list[str], advice: str = "") -> str:
    about = printable(f"% {table.title}. {table.caption}")
    return "\n".join([about, rf"% Needs \usepackage{{{packages}}}.{advice}", *lines, ""])


def _environment(name: str, table: ReportTable, head: list[str], body: list[str]) -> list[str]:
    notes = [table.footnote, "The CSV file has the further rows." * table.is_cut]
    width = len(table.columns)
    return [
        r"{\footnotesize\setlength{\tabcolsep}{3pt}%",
        rf"\begin{{{name}}}{{@{{}}{''.join(side for _, side in table.columns)}@{{}}}}",
        r"\toprule",
        *head,
        *[r"\endhead"] * (name == "longtable"),
        *body,
        r"\bottomrule",
        *(_across(width, _cell(note, _SPANNING, "l")) for note in notes if note),
        rf"\end{{{name}}}}}%",
    ]


def _lines(table: ReportTable, room: float) -> tuple[list[str], list[str]]:
    """The head and the body."""

    def line(cells: Sequence[str], bold: Collection[int] | None = None) -> str:
        texts = (
            _cell(text, room, side, "b" if bold is None else "t")
            if bold is None or side == "l"
            else escape(text)
            for text, (_, side) in zip(cells, table.columns, strict=True)
        )
        marked = (rf"\textbf{{{t}}}" if n in (bold or ()) else t for n, t in enumerate(texts))
        return " & ".join(marked) + r" \\"

    spans = [rf"\multicolumn{{{n}}}{{c}}{{{escape(text)}}}" for text, n in table.spans]
    ends = accumulate(n for _, n in table.spans)
    rules = "".join(rf"\cmidrule(l){{{a + 1}-{b}}}" for a, b in pairwise(ends))
    head = [" & ".join(spans) + rf" \\ {rules}"] * bool(spans)
    body = []
    for heading, rows in table.groups():
        title = _across(len(table.columns), rf"\itshape {_cell(heading, _SPANNING, 'l')}")
        body.append(rf"\midrule {title}" if heading else r"\midrule")
        body += [line(row.cells, row.bold) for row in rows]
    return [*head, line([name for name, _ in table.columns])], body


def _room_for_names(table: ReportTable, width: float) -> float | None:
    """The widest that names and headings may be, over several lines, for all to fit in `width`."""
    columns = zip(*(row.cells for row in table.rows), strict=True)
    sizes = []
    for (name, side), cells in zip(table.columns, columns, strict=False):
        texts = {name, *cells} if side == "l" else {name}
        sizes.append((0 if side == "l" else max(map(_size, cells)), max(map(_size, texts))))
    headings = (word for name, side in table.columns if side == "r" for word in words_of(name))
    least = max([_NARROWEST, *(_size(word.strip()) for word in headings)])
    for room in [*range(_SPANNING, math.ceil(least) - 1, -1), least]:
        if sum(max(fixed, min(text, room)) + _GAP for fixed, text in sizes) - _GAP <= width:
            return room
    return None


@lru_cache(2**14)
def _size(text: str) -> float:
    """About its width in digits, in any of the usual fonts."""
    return sum(
        0.65
        if c in " ,.()ijlt"
        else 1.7
        if c.isupper() or c in "mw=+%±<>"
        else 1
        if c.isascii()
        else 2
        for c in text
    )


def _cell(text: str, room: float, side: str, anchor: str = "t") -> str:
    lines = [escape(line) for line in broken(text, room, _size)]
    if len(lines) == 1:
        return lines[0]
    return (
        rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"
    )


def _across(columns: int, text: str) -> str:
    return rf"\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{{text}}} \\"


def escape(text: str) -> str:
    """`text` as LaTeX that prints it. A character that pdfLaTeX lacks becomes its code point."""
    parts = printable(text).split("--")  # two hyphens would be set as one dash
    return "-{}-".join("".join(map(_character, part)) for part in parts)


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character in _GREEK:
        return rf"$\{_GREEK[character]}$"
    if character.isascii() or character.lower() in _LETTERS:
        return character
    return f"(U+{ord(character):04X})"
