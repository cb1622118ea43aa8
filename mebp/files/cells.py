"""What a cell's text is: a number, a mark for a missing value, or a word."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.options import Ambiguity

MINUS = "\N{MINUS SIGN}"
MISSING = frozenset({"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan"})
MISSING |= {"null", "none"}
INFINITE = frozenset({"inf", "+inf", "infinity", "\N{INFINITY}"})

_OTHER = {".": ",", ",": "."}
_SPACERS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_SIGN = f"[-+{MINUS}]?"


def _number_pattern(mark: str) -> str:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{_OTHER[mark]}{_SPACERS}]\d{{3}})++|\d++)"
    return rf"{_SIGN}(?:{whole}(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][-+]?\d++)?"


_NUMBER = {mark: re.compile(_number_pattern(mark)) for mark in _OTHER}
_PLAIN = {
    mark: str.maketrans({mark: ".", MINUS: "-"} | dict.fromkeys(other + _SPACERS, ""))
    for mark, other in _OTHER.items()
}
# In 1,234 the comma may be a decimal mark or stand between thousands; in 1,23 it is certain.
_EITHER = {mark: rf"{_SIGN}[1-9]\d{{0,2}}[{mark}]\d{{3}}$" for mark in _OTHER}
_DOUBTFUL = {mark: re.compile(f"^{_EITHER[mark]}", re.MULTILINE) for mark in _OTHER}
_CERTAIN = {
    mark: re.compile(rf"^(?=.*[{mark}])(?!{_EITHER[mark]}){_number_pattern(mark)}$", re.MULTILINE)
    for mark in _OTHER
}
_BOTH_MARKS = re.compile(r"\.\d{3},|,\d{3}\.")


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_true(value: object) -> bool:
    return str(value).strip().lower() in ("true", "1", "yes")


def is_word(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell) or cell.lower().lstrip("-") in INFINITE)


def mostly_words(cells: Sequence[str]) -> bool:
    """Whether a column holds names. One mistyped number does not make it so."""
    sample = cells[:1000]
    return 2 * sum(map(is_word, sample)) > len(sample)


def counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    try:
        first = float(cells[0])
        return first in (0, 1) and all(float(c) == first + i for i, c in enumerate(cells))
    except ValueError:
        return False


def rows_before_links(first: list[str], second: list[str]) -> int:
    """From two columns, how many rows list nodes by number before the rest link them; or 0."""
    start = int(first[0] == "1")
    nodes = next((row for row, cell in enumerate(first) if cell != str(start + row)), 0)
    ids = set(first[:nodes])
    if nodes < 3 or not ids.issuperset(first[nodes:]) or not ids.issuperset(second[nodes:]):
        return 0
    return nodes if 2 * sum(cell in ids for cell in second[:nodes]) < nodes else 0


def is_hollow(diagonal: list[str]) -> bool:
    """Whether every cell is zero, infinite or missing, as on a cost matrix's diagonal."""
    filled = [cell.replace(",", ".") for cell in diagonal if not is_missing(cell)]
    return bool(np.isin(to_floats(filled, "."), (0, np.inf)).all())


def decimal_mark(cells: Sequence[str], usual: str, place: Callable[[int], str]) -> str:
    """The mark that the cells show, or `usual` if they allow it and show no other."""
    text = "\n".join(cells)
    present = [mark for mark in _OTHER if mark in text]
    if present in ([], [usual]):
        return usual

    def quote(match: re.Match[str]) -> str:
        return f"{match[0]!r} ({place(cells.index(match[0]))})" if match[0] in cells else match[0]

    certain = {mark: match for mark in present if (match := _CERTAIN[mark].search(text))}
    if len(certain) == 2:
        raise InputError(f"{' and '.join(map(quote, certain.values()))} differ in decimal mark")
    mark = next(iter(certain), usual)
    doubtful = _DOUBTFUL[_OTHER[mark]].search(text)
    if doubtful and not _BOTH_MARKS.search(text):
        problem = f"{quote(doubtful)} may have a decimal mark or a thousands separator"
        raise Ambiguity(problem, decimal=["point", "comma"])
    return mark


def to_floats(cells: Sequence[str], mark: str | None) -> Floats:
    """The cells' values, with NaN for any that is no number.

    Without a `mark`, only what a program would write is a number.

    >>> to_floats(["1.234,5", "-2e3", "1_0"], ",").tolist()
    [1234.5, -2000.0, nan]
    """
    text = "".join(cells)
    if "_" not in text and _OTHER[mark or "."] not in text:  # float() would take 1_0 for 10
        plain = (cell.replace(",", ".") for cell in cells) if mark == "," else cells
        plain = ("nan" if cell in MISSING else cell for cell in plain)
        try:
            return np.fromiter(map(float, plain), np.float64, len(cells))
        except ValueError:
            pass
    return np.fromiter((_to_float(cell, mark) for cell in cells), np.float64, len(cells))


def _to_float(cell: str, mark: str | None) -> float:
    if _NUMBER[mark or "."].fullmatch(cell) and (mark or "," not in cell):
        return float(cell.translate(_PLAIN[mark or "."]))
    if cell.lower().removeprefix("-") in INFINITE:
        return -math.inf if cell.startswith("-") else math.inf
    return math.nan
