"""What follows from an algorithm's name, which is a chain of steps such as `mst+sweep+bus`.

No other file parses one.
"""

import ast
import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from mebp.algorithms.built_in import BuiltIn
from mebp.algorithms.catalogue import BUILT_INS
from mebp.errors import InputError
from mebp.inputs.limits import MAX_SEED

_STEP = re.compile(r"""(?:\((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^)"'])*\)|[^+])*""")
_CALL = re.compile(r"(?P<name>.+?:\s*\w+|[^:(]*?)\s*(?P<arguments>\(.*\))?", re.DOTALL)

Value = bool | int | float | str


class Call(NamedTuple):
    """One step, as it is written. A function in a file is named ``place:function``."""

    name: str
    parameters: tuple[tuple[str, Value], ...] = ()

    def __str__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self.parameters)
        return f"{self.name}({arguments})" if arguments else self.name

    @property
    def built_in(self) -> BuiltIn | None:
        return BUILT_INS.get(self.name)

    @property
    def place(self) -> str:
        """What its code is known by: a file, a module, or else its own name."""
        return self.name.rpartition(":")[0].strip() or self.name

    @property
    def function(self) -> str:
        return self.name.rpartition(":")[2].strip()

    def budget(self, nodes: int) -> float | None:
        """The seconds that its parameters give it on an instance of this size."""
        for key, factor in (("budget", 1), ("budget_per_node", nodes)):
            value = dict(self.parameters).get(key)
            if isinstance(value, int | float) and not isinstance(value, bool):
                return value * factor
        return None


class Algorithm(NamedTuple):
    """A row of the table `algorithms`."""

    algorithm: str
    family: str
    kind: str | None
    """Of its first step: construction, search or exact. None if nobody can tell any more."""
    start: str | None
    """The algorithm that its name leaves out."""
    is_random: bool
    parameters: str
    """As JSON. A key that two steps share has the step's place in front, as in `2.budget`."""

    @property
    def steps(self) -> tuple[Call, ...]:
        return calls_of(self.algorithm)

    @property
    def is_users(self) -> bool:
        return not all(step.built_in for step in self.steps)

    def budget(self, nodes: int) -> float | None:
        """The seconds of all its steps that have a budget, on an instance of this size."""
        return sum(step.budget(nodes) or 0 for step in self.steps) or None

    def cannot_lose_to(self, other: "Algorithm") -> bool:
        """Is this just `other` followed by built-in searches, which never make a tree worse?

        >>> [describe(name).cannot_lose_to(describe("bip")) for name in ("bus", "mst+bus")]
        [True, False]
        """
        chain, start = (
            (Call(each.start), *each.steps) if each.start else each.steps for each in (self, other)
        )
        rest = [step.built_in and step.built_in.is_search for step in chain[len(start) :]]
        return chain[: len(start)] == start and bool(rest) and all(rest)


def describe(name: str, is_search: bool | None = None) -> Algorithm:
    """`is_search` is needed where the first step is a user's, whose name does not tell.

    >>> describe("shrink(r=3)+bus")[1:]
    ('shrink+bus', 'search', 'bip', False, '{"r": 3}')
    """
    steps = calls_of(name)
    if first := steps[0].built_in:
        is_search = first.is_search
    kind = {True: "search", False: "construction", None: None}[is_search]
    uses = Counter(key for step in steps for key, _ in step.parameters)
    parameters = {
        key if uses[key] == 1 else f"{place}.{key}": value
        for place, step in enumerate(steps, start=1)
        for key, value in step.parameters
    }
    return Algorithm(
        algorithm=name,
        family="+".join(step.name for step in steps),
        kind="exact" if first and first.is_exact else kind,
        start="bip" if is_search else None,
        # As far as we know: a user's algorithm may be.
        is_random=any(not step.built_in or step.built_in.is_random for step in steps),
        parameters=json.dumps(parameters, ensure_ascii=False),
    )


def variants_of(name: str, algorithms: Iterable[str]) -> list[str]:
    """Those that `name` stands for: itself, or as a family all of its variants.

    >>> variants_of("Shrink", ["bus", "shrink", "shrink(r=3)", "mst+shrink"])
    ['shrink', 'shrink(r=3)']
    """
    wanted = calls_of(name, as_typed=True)

    def fits(steps: tuple[Call, ...]) -> bool:
        return len(steps) == len(wanted) and all(
            own.name == asked.name and set(asked.parameters) <= set(own.parameters)
            for own, asked in zip(steps, wanted, strict=True)
        )

    return [each for each in algorithms if fits(calls_of(each))]


def mentions(algorithm: str, names: Collection[str]) -> bool:
    """Is it among `names`, whole or by a step's name or file?"""
    steps = calls_of(algorithm)
    return bool({algorithm, *(s.name for s in steps), *(s.place for s in steps)} & set(names))


def in_order(algorithms: Iterable[str]) -> list[str]:
    """Built-ins as they are declared, then chains and users' algorithms, then exact solvers.

    >>> in_order(["shrink(r=16)", "optimal", "shrink(r=4)", "bus"])
    ['bus', 'shrink(r=4)', 'shrink(r=16)', 'optimal']
    """

    def place(name: str) -> tuple[Any, ...]:
        steps, algorithm = calls_of(name), describe(name)
        alone = [*BUILT_INS.values(), None].index(steps[0].built_in if len(steps) == 1 else None)
        values = [(key, isinstance(v, str), v) for step in steps for key, v in step.parameters]
        return algorithm.kind == "exact", alone, algorithm.family, values, name

    return sorted(set(algorithms), key=place)


@lru_cache(4096)
def calls_of(name: str, as_typed: bool = False) -> tuple[Call, ...]:
    """Split a chain into its steps. A name `as_typed` by a user may be refused.

    >>> [str(step) for step in calls_of("mst + mine.py:kick(scale=1e+20)")]
    ['mst', 'mine.py:kick(scale=1e+20)']
    """
    if as_typed and name.count("(") != name.count(")") and not {"'", '"'} & set(name):
        raise InputError(f"The brackets in the algorithm {name!r} do not match.")
    steps, position = [], 0
    while position <= len(name) and (match := _STEP.match(name, position)):
        steps.append(_call(match.group().strip(), as_typed))
        position = match.end() + 1
    return tuple(steps)


def parameter(value: object) -> Value:
    """A value for an algorithm's parameter, where 2.0 is the same as 2."""
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) <= MAX_SEED else value
    if isinstance(value, bool | int | str):
        return value
    raise ValueError(f"a parameter is a finite number, text, true or false, not {value!r}.")


def _call(written: str, as_typed: bool) -> Call:
    match = _CALL.fullmatch(written)
    name, arguments = (match["name"], match["arguments"]) if match else (written, None)
    name = name.lower() if as_typed and name.lower() in BUILT_INS else name
    try:
        call = ast.parse(f"f{arguments or '()'}", mode="eval").body
        if isinstance(call, ast.Call) and not call.args and all(k.arg for k in call.keywords):
            values = ((str(k.arg), parameter(ast.literal_eval(k.value))) for k in call.keywords)
            return Call(name, tuple(values))
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    if as_typed:
        raise InputError(
            f"In {written!r}, write parameters as (tries=10, mode='fast', strict=True)."
        )
    return Call(written)
