"""Errors whose message is written for the user."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Something given to us is wrong. The message says what, where, and what to do."""


class InvalidTreeError(InputError):
    """What should be a broadcast tree is not one."""


class UnreachableError(InputError):
    """No path of links leads from the source to some destination."""


class InputWarning(UserWarning):
    """Something given to us was used, but may not mean what we took it to mean."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the place in front of the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to an error: the nearest choice, or else the first few.

    >>> suggest("buss", ["bus", "sweep"])
    " Did you mean 'bus'?"
    """
    by_folded = {choice.casefold(): choice for choice in choices if choice}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1):
        return f" Did you mean {by_folded[nearest[0]]!r}?"
    if not by_folded:
        return ""
    shown = list(by_folded.values())[:12]
    return f" Choose from {', '.join(shown)}{', ...' if len(by_folded) > len(shown) else '.'}"
