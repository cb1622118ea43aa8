"""Algorithm names: the built-in ones, and chains of steps such as `mst+sweep+bus`."""

import re

#: Each built-in's version is stored with its rows. Raise it when, and only when, results change.
CONSTRUCTIONS = {"bip": 1, "mst": 1, "spt": 1, "optimal": 1}
SEARCHES = {"sweep": 1, "sweep_critical": 1, "bus": 1}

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
    """Is `algorithm` just `other` followed by built-in searches, which never raise a power?

    >>> cannot_lose_to("bus", "bip"), cannot_lose_to("mst+bus", "bip")
    (True, False)
    """
    chain, start = (_from_construction(steps_of(name)) for name in (algorithm, other))
    rest = chain[len(start) :]
    return chain[: len(start)] == start and bool(rest) and all(step in SEARCHES for step in rest)


def _from_construction(steps: list[str]) -> list[str]:
    return ["bip", *steps] if steps[0] in SEARCHES else steps
