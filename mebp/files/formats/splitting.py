"""Cutting lines of text into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.cells import is_number, to_floats
from mebp.files.limits import check_cells
from mebp.files.table import RawTable, shorten

# In order of preference: a comma may be a decimal mark, so the others are likelier delimiters.
_CHARACTERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SPECIAL = re.compile(r'["#(\[]')
_STUCK_NUMBERS = re.compile(r"(?<!\S)-?[\d.]++ ++-?[\d.]++(?!\S)")
_UNIT = re.compile(r"[(\[]\D+[)\]]")
_REMARK = re.compile(r"(?<!\S)(?:#|%|//|```).*")
Row = tuple[int, list[str]]  # line number, cells


def word_lines(text: str) -> Iterator[Row]:
    """The lines that a program wrote, without comments, and cut at spaces or else at commas."""
    for number, line in enumerate(re.finditer(r"(?m)^.*", text), start=1):
        bare = _REMARK.sub("", line[0]).replace('"', "")
        words = bare.replace(";", " ").replace(", ", " ").split()
        words = words[0].rstrip(",").split(",") if len(words) == 1 else words
        if any(words):
            yield number, words


def word_table(rows: Iterable[Row], header: tuple[str, ...]) -> RawTable:
    cells: list[str] = []
    places = []
    for number, words in rows:
        if len(words) != len(header):
            raise InputError(f"line {number} has {len(words)} values, not {' '.join(header)}")
        cells += words
        places.append(number)
    check_cells(len(cells))
    return RawTable(cells, len(header), places, "line", header, "space")


def counts_in(words: list[str]) -> tuple[int, int] | None:
    """The two whole numbers that make up a line, if they do."""
    if len(words) == 2 and all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        return int(words[0]), int(words[1])
    return None


def numbers_in(words: list[str], place: str) -> Floats:
    values = to_floats(words, None)
    for index in np.flatnonzero(np.isnan(values))[:1]:
        raise InputError(f"{place}: {shorten(words[index])!r} is not a number")
    return values


def split_lines(lines: list[str], delimiter: str) -> Iterator[Row]:
    """Each row's line number and its cells, without their quotes and outer spaces."""
    if delimiter == "space":
        yield from enumerate(map(_split_words, lines), start=1)
        return
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=_CHARACTERS[delimiter], skipinitialspace=True
    )
    number = 1
    try:
        for row in reader:
            if reader.line_num > number and _swallowed_rows(row, _CHARACTERS[delimiter]):
                raise csv.Error
            if row and "#" in row[-1] and is_number(value := row[-1].partition(" #")[0].strip()):
                row[-1] = value  # what follows the number is a remark
            yield number, list(map(str.strip, row))
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {number}: a quote is not closed, or a cell is too long") from None


def find_delimiter(sample: list[str]) -> str:
    """The delimiter that cuts most lines alike and sets the most numbers free."""
    rows = {name: _usual_rows(sample, name) for name in _CHARACTERS}
    best = max(rows, key=lambda name: (_count_numbers(rows[name]), bool(rows[name])))
    words = _usual_rows(sample, "space")
    if not rows[best]:
        return "space"
    if best in ("comma", "tab") and _count_numbers(words) >= _count_numbers(rows[best]):
        # Cutting "1,5 2,5" at commas leaves numbers stuck together, and cutting at tabs that
        # line columns up leaves rows of uneven width.
        stuck = sum(any(map(_STUCK_NUMBERS.search, row)) for row in rows[best])
        uneven = best == "tab" and len(rows[best]) < len(words) == len(sample)
        if 2 * stuck > len(rows[best]) or uneven:
            return "space"
    return best


def _split_words(line: str) -> list[str]:
    if not _SPECIAL.search(line):
        return line.split()
    words: list[str] = []
    for match in _WORD.finditer(line):
        if match[0] == "#" or (match[0][0] == "#" and words and is_number(words[-1])):
            break
        if words and _UNIT.fullmatch(match[0]):  # "x (m)" is one heading
            words[-1] += f" {match[0]}"
        else:
            words.append(match[2] or match[1].strip())
    return words


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell that spans lines ran on over rows of numbers, from a stray quote."""
    later_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(_count_numbers([line.split(delimiter)]) > 1 for line in later_lines)


def _usual_rows(sample: list[str], delimiter: str) -> list[list[str]]:
    """The rows of the commonest width, if they have several cells and are half of the sample."""
    try:
        rows = [row for _, row in split_lines(sample, delimiter) if len(row) > 1]
    except InputError:  # the full reading will report it, with the right line
        rows = [line.split(_CHARACTERS[delimiter]) for line in sample]
        rows = [row for row in rows if len(row) > 1]
    if 2 * len(rows) < len(sample) or not rows:
        return []
    width = Counter(map(len, rows)).most_common(1)[0][0]
    return [row for row in rows if len(row) == width]


def _count_numbers(rows: Iterable[list[str]]) -> int:
    return sum(is_number(cell) for row in rows for cell in row[:20])
