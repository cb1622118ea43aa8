"""Advice on how to read a file. Each option is tried before it is offered."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mebp.errors import InputError
from mebp.files.network import Network
from mebp.files.options import Ambiguity, ReadOptions, as_flags

_MOST_TRIED = (12, 4, 4, 0)  # at each step, as settling one matter may bring up the next
_MOST_OFFERS = 6
_SECONDS = 3  # after which a large file is not read again


def with_advice(problem: object, read: Callable[[ReadOptions], Network], given: ReadOptions) -> str:
    """The problem, and a line for each of its choices that reads, with what that gives."""
    deadline = time.process_time() + _SECONDS
    offers: dict[str, str] = {}  # by digest, so that each network is offered once
    faults: list[str] = []  # of choices that are likelier than any offer

    def try_choices(problem: object, earlier: dict[str, Any], step: int) -> None:
        for choice in (
            problem.choices[: _MOST_TRIED[step]] if isinstance(problem, Ambiguity) else ()
        ):
            is_late = time.process_time() > deadline
            if len(offers) == _MOST_OFFERS or (is_late and (offers or faults)):
                return
            try:
                network = read(replace(given, **(changes := earlier | choice)))
                offers.setdefault(network.digest, f"\n  {as_flags(changes)}  ({network.preview})")
            except InputError as error:
                try_choices(error, changes, step + 1)
                faults.extend([] if offers else [_sentence(error)])

    try_choices(problem, {}, 0)
    text = _sentence(problem)
    if faults and faults[0] != text:  # a mistyped cell must not make a worse choice look best
        text += f" The likeliest reading fails too, as follows: {faults[0]}"
    if offers:
        text += " Give one of these, the likeliest first:" if len(offers) > 1 else " You can give:"
    return text + "".join(offers.values())


def _sentence(problem: object) -> str:
    return str(problem) if str(problem).endswith((".", "?")) else f"{problem}."
