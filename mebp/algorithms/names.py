"""What follows from an algorithm's name, which is a chain of steps such as `mst+sweep+bus`."""

import re
from collections.abc import Iterable

from mebp.algorithms.built_in import BuiltIn
from mebp.algorithms.catalogue import BUILT_INS

_STEP = re.compile(r"""(?:\((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^)"'])*\)|[^+])*""")


def steps_of(algorithm: str) -> list[str]:
    """Split a chain at each `+` that is not among a step's parameters.

    >>> steps_of("mst + mine.py:kick(scale=1e+20)")
    ['mst', 'mine.py:kick(scale=1e+20)']
    """
    steps, position = [], 0
    while position <= len(algorithm) and (match := _STEP.match(algorithm, position)):
        steps.append(match.group().strip())
        position = match.end() + 1
    return steps


def cannot_lose_to(algorithm: str, other: str) -> bool:
    """Is `algorithm` just `other` followed by built-in searches, which never make it worse?

    >>> cannot_lose_to("bus", "bip"), cannot_lose_to("mst+bus", "bip")
    (True, False)
    """
    chain, start = (_from_construction(steps_of(name)) for name in (algorithm, other))
    rest = chain[len(start) :]
    return chain[: len(start)] == start and bool(rest) and all(map(_is_search, rest))


def is_users(algorithm: str) -> bool:
    return not all(map(built_in, steps_of(algorithm)))


def is_random(algorithm: str) -> bool:
    """As far as we know: a user's algorithm may be."""
    return any(not each or each.is_random for each in map(built_in, steps_of(algorithm)))


def is_exact(algorithm: str) -> bool:
    return bool((declared := built_in(algorithm)) and declared.is_exact)


def in_order(algorithms: Iterable[str]) -> list[str]:
    """Built-ins as they are declared, then chains and users' algorithms, then exact solvers."""

    def place(name: str) -> tuple[bool, int, str]:
        alone = built_in(name) if len(steps_of(name)) == 1 else None
        return is_exact(name), [*BUILT_INS.values(), None].index(alone), name

    return sorted(set(algorithms), key=place)


def display_name(name: str, *, unproven: bool) -> str:
    """The name for readers, which must not pass off the solver's unproven trees as optima."""
    return f"{name} (not all proven)" if unproven else name


def built_in(step: str) -> BuiltIn | None:
    return BUILT_INS.get(step.partition("(")[0])


def _is_search(step: str) -> bool:
    return bool((declared := built_in(step)) and declared.is_search)


def _from_construction(steps: list[str]) -> list[str]:
    return ["bip", *steps] if _is_search(steps[0]) else steps
