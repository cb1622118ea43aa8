"""Choosing among the tables of one file: its sheets, its variables or its lists of records."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Real
from typing import cast

from mebp.errors import InputError, suggest
from mebp.files.cells import is_number
from mebp.files.headings import names_cost, names_network, names_positions
from mebp.files.options import Ambiguity
from mebp.files.table import Matrix, RawTable, listed, shorten

Part = Callable[[], RawTable | Matrix]
_MOST_TRIED = 100


def choose(
    parts: Mapping[str, Part], wanted: str | None, option: str, noun: str
) -> RawTable | Matrix:
    """The part that the user wants, or else the only one that can be a network."""
    if wanted is None and len(parts) > 1:
        tried = {name: _tried(parts[name]) for name in list(parts)[:_MOST_TRIED]}
        likely = [name for name, found in tried.items() if _may_be_network(found)]
        only = tried[likely[0]] if len(likely) == 1 and len(tried) == len(parts) else None
        if isinstance(only, RawTable) and only.header:
            others = listed([name for name in parts if name not in likely])
            return only.noting(f"{noun} {shorten(likely[0])}, and not {others}")
        raise Ambiguity(f"there are tables under {listed([*parts])}", **{option: likely or tried})
    name = next(iter(parts)) if wanted is None else wanted
    if name not in parts:
        hint = suggest(name, map(shorten, parts)) or f" Leave out the option {option}."
        raise InputError(f"there is no table under the {noun} {name!r}.{hint}")
    return parts[name]().noting(f"{noun} {shorten(name)}") if name else parts[name]()


def _tried(part: Part) -> RawTable | Matrix | None:
    try:
        return part()
    except InputError:
        return None


def _may_be_network(found: RawTable | Matrix | None) -> bool:
    if not isinstance(found, RawTable):  # a faulty part may well be the one that is meant
        return True
    if names_network(header := found.header or ()) or names_positions(header):
        return names_positions(header) or names_cost(header)
    numbers = sum(map(is_number, found.cells[:1000]))
    return found.rows > 1 and numbers > min(found.rows, 1000 // max(found.width, 1))


def warn_of_settings(found: RawTable | Matrix, document: object) -> RawTable | Matrix:
    """A `source` or `alpha` beside the table may mean anything, so the user must give ours."""
    warnings = []
    for name in ("source", "alpha") if isinstance(document, dict) else ():
        value = cast(dict[str, object], document).get(name)
        if isinstance(value, str | Real) and (
            is_number(text := str(value)) or (isinstance(found, RawTable) and text in found.cells)
        ):
            warnings.append(f"its {name} {shorten(text)} is not used; give it with --{name}")
    return replace(found, warnings=(*found.warnings, *warnings))
