"""Numbers, lists and text as a reader wants them."""

import math
from collections.abc import Sequence
from decimal import Decimal

#: Stands in a cell for a value that does not exist.
ABSENT = "\N{EN DASH}"


def number(value: float | None, error: float | None = None) -> str:
    """`value` to the second digit of `error`, or without one to about four digits."""
    if value is None:
        return ABSENT
    if error:
        return f"{value:z,.{_decimals(error, digits=2)}f}"
    if value == round(value):
        return f"{value:z,.0f}"
    return f"{value:z,.{_decimals(value, digits=4)}f}"


def plus_minus(value: float | None, reach: float | None) -> str:
    """A mean and half the width of its 95% interval, as '94.53 ± 0.14'. No other figure has a ±."""
    if value is None or not reach:
        return number(value)
    return f"{number(value, reach)} ± {number(reach, reach)}"


def with_error(value: float | None, error: float | None) -> str:
    """A value and its standard error, as '94.531 (0.069)'."""
    return f"{number(value, error)} ({number(error, error)})" if error else number(value)


def p_value(p: float | None) -> str:
    if p is None:
        return ABSENT
    return "< 0.0001" if p < 1e-4 else f"{p:.2g}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def duration(seconds: float) -> str:
    """To two digits, in the unit that suits it.

    >>> duration(0.0148), duration(95), duration(40_000)
    ('a second', '95 seconds', '11 hours')
    """
    units = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}
    for unit, length in units.items():
        if seconds >= 2 * length:
            return f"{float(f'{seconds / length:.2g}'):,.0f} {unit}"
    return "a second" if seconds else "no time"


def milliseconds(seconds: float) -> str:
    """A measured time, to three digits at most.

    >>> milliseconds(0.00100001), milliseconds(2.3456), milliseconds(4.2e-8)
    ('1 ms', '2,350 ms', '0.000042 ms')
    """
    return f"{Decimal(f'{1000 * seconds:.3g}'):,f} ms"


def listing(items: Sequence[str], word: str = "and") -> str:
    """'a, b and c'."""
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def some(items: Sequence[str], most: int = 5) -> str:
    """A listing of the first few.

    >>> some(["a", "b", "c", "d"], 2)
    'a, b and 2 more'
    """
    more = [f"{len(items) - most:,} more"] if len(items) > most else []
    return listing([*items[:most], *more])


def printable(text: str) -> str:
    """`text` with spaces for control characters, which terminals and typesetters would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def as_text(value: str) -> str:
    """The cell, with an apostrophe in front if a spreadsheet would run it as a formula.

    >>> as_text("=1+1"), as_text("007")
    ("'=1+1", '007')
    """
    risky = value.startswith(("\t", "\r")) or value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def _decimals(value: float, digits: int) -> int:
    return min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 9)
