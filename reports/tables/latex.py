"""Tables as booktabs LaTeX, ready for \\input."""

from collections.abc import Iterable

from mebp.text.wording import ABSENT, printable
from reports.tables.table import Table

#: A tabular with more lines would run off the page.
_LINES_ON_A_PAGE = 45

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
    ABSENT: "--",
}
#: What pdfLaTeX can set beyond ASCII without further packages.
_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßćčěłńňőřśšůűźżž"


def to_latex(table: Table) -> str:
    width = len(table.columns)
    body = []
    for heading, rows in table.groups():
        body.append(r"\midrule")
        if heading:
            body.append(rf"\multicolumn{{{width}}}{{l}}{{\textit{{{escape(heading)}}}}} \\")
        body += [_line(row.cells) for row in rows]
    long = len(body) > _LINES_ON_A_PAGE
    environment = "longtable" if long else "tabular"
    lines = [
        f"% {table.title}. {table.caption}",
        rf"% Needs \usepackage{{booktabs{',longtable' if long else ''}}}.",
        rf"\begin{{{environment}}}{{{''.join(table.columns.values())}}}",
        r"\toprule",
        _line(table.columns),
        *([r"\endhead"] if long else []),
        *body,
        r"\bottomrule",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def escape(text: str) -> str:
    """`text` as LaTeX that prints it. A character that pdfLaTeX lacks becomes its code point."""
    parts = printable(text).split("--")  # two hyphens would be set as one dash
    return "-{}-".join("".join(map(_character, part)) for part in parts)


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isascii() or character.lower() in _LETTERS:
        return character
    return f"(U+{ord(character):04X})"


def _line(cells: Iterable[str]) -> str:
    return " & ".join(map(escape, cells)) + r" \\"
