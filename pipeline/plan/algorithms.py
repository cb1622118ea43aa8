"""From algorithms' names to their steps, parameters and versions."""

import ast
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, product
from typing import Any

from mebp.errors import InputError, suggest
from mebp.limits import MAX_ALGORITHMS, MAX_OPTIMAL_NODES
from mebp.names import CONSTRUCTIONS, SEARCHES, steps_of
from pipeline.plan.code import Code

_VERSIONS = CONSTRUCTIONS | SEARCHES
_CALL = re.compile(r"(?P<name>.+?:\s*\w+|[^:(]*?)\s*(?P<arguments>\(.*\))?", re.DOTALL)


@dataclass(frozen=True)
class Step:
    """A built-in, or with `code` a user's function, which `name` gives as ``place:function``."""

    name: str
    parameters: tuple[tuple[str, Any], ...] = ()
    code: Code | None = None

    def __str__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self.parameters)
        return f"{self.name}({arguments})" if arguments else self.name

    @property
    def place(self) -> str:
        return self.name.rpartition(":")[0].strip()

    @property
    def function(self) -> str:
        return self.name.rpartition(":")[2].strip()


@dataclass(frozen=True)
class Algorithm:
    steps: tuple[Step, ...]

    @cached_property
    def name(self) -> str:
        return "+".join(map(str, self.steps))

    @cached_property
    def stages(self) -> list[tuple[str, Step]]:
        """Each step, with the name of the chain that ends in it."""
        names = accumulate(map(str, self.steps), "{}+{}".format)
        return list(zip(names, self.steps, strict=True))

    @cached_property
    def version(self) -> str:
        """BIP's version, as every row is relative to it, and then that of each step."""
        own = [s.code.digest if s.code else _VERSIONS[s.name] for s in self.steps]
        return ".".join(map(str, own if self.name == "bip" else [_VERSIONS["bip"], *own]))

    @cached_property
    def is_exact(self) -> bool:
        return self.steps[0].name == "optimal"

    @cached_property
    def time_limit(self) -> float | None:
        """The solver's own, if its name gives one."""
        return dict(self.steps[0].parameters).get("time_limit") if self.is_exact else None

    @cached_property
    def is_users(self) -> bool:
        return any(step.code for step in self.steps)

    def require_fit(self, nodes: int) -> None:
        if self.is_exact and nodes > MAX_OPTIMAL_NODES:
            raise InputError(
                f"optimal takes at most {MAX_OPTIMAL_NODES} nodes, not {nodes:,}. "
                "Run larger networks without it."
            )


BIP = Algorithm((Step("bip"),))
Grids = Mapping[str, Mapping[str, list[Any]]]


def resolve(
    names: Iterable[str], code_at: Callable[[str], Code], grids: Grids | None = None
) -> list[Algorithm]:
    """BIP, then each named algorithm for each combination of its parameters in `grids`."""
    chains = [_chain(name, code_at) for name in names]
    used = {step.name for chain in chains for step in chain}
    grids = {name if ":" in name else name.lower(): grid for name, grid in (grids or {}).items()}
    for name in sorted(grids.keys() - used):
        raise InputError(
            f"There are parameters for {name!r}, which is not run.{suggest(name, used)}"
        )

    algorithms = {BIP.name: BIP}
    for chain in chains:
        variants = [list(_variants(step, grids.get(step.name, {}))) for step in chain]
        _limit(len(algorithms) - 1 + math.prod(map(len, variants)))
        algorithms |= {each.name: each for each in map(Algorithm, product(*variants))}
    return list(algorithms.values())


def current_version(name: str, stored: str, algorithms: list[Algorithm]) -> str:
    """The version that a stored row would get now, also if its algorithm is not among these.

    A step from a user's file that none of these uses is taken to be unchanged.
    """
    digests = {s.place: s.code.digest for each in algorithms for s in each.steps if s.code}
    steps = [Step(_split(written)[0]) for written in steps_of(name)]
    steps = steps if name == "bip" else [*BIP.steps, *steps]
    return ".".join(
        str(digests.get(step.place) or _VERSIONS.get(step.name, version))
        for step, version in zip(steps, stored.split("."), strict=False)
    )


def _chain(name: str, code_at: Callable[[str], Code]) -> list[Step]:
    if name.count("(") != name.count(")") and not {"'", '"'} & set(name):
        raise InputError(f"The brackets in the algorithm {name!r} do not match.")
    chain = [_step(written, code_at) for written in steps_of(name)]
    for step in chain[1:]:
        if step.name in CONSTRUCTIONS:
            raise InputError(f"In {name!r}, {step.name} builds a tree, so it must come first.")
    if chain[0].name == "optimal" and len(chain) > 1:
        raise InputError(f"In {name!r}, no search can follow optimal.")
    return chain


def _step(written: str, code_at: Callable[[str], Code]) -> Step:
    name, arguments = _split(written)
    parameters = _arguments(written, arguments) if arguments else ()
    if (step := Step(name, parameters)).place and step.function.isidentifier():
        code = code_at(step.place)
        code.require(step.function)
        return replace(step, code=code)
    if name.lower() in _VERSIONS:
        return Step(name.lower(), parameters)
    own = "." in name or ":" in name
    hint = " Name your own as mine.py:improve." if own else suggest(name, _VERSIONS)
    hint = " Name each algorithm on its own." if "," in name else hint
    raise InputError(f"There is no algorithm {name!r}.{hint}")


def _split(written: str) -> tuple[str, str | None]:
    call = _CALL.fullmatch(written)
    return (call["name"], call["arguments"]) if call else (written, None)


def _arguments(written: str, text: str) -> tuple[tuple[str, Any], ...]:
    from pipeline.experiment.spec import parameter  # workers import this module, but never parse

    try:
        call = ast.parse(f"f{text}", mode="eval").body
        if isinstance(call, ast.Call) and not call.args and all(k.arg for k in call.keywords):
            return tuple((str(k.arg), parameter(ast.literal_eval(k.value))) for k in call.keywords)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"In {written!r}, write parameters as (tries=10, mode='fast', strict=True).")


def _variants(step: Step, grid: Mapping[str, list[Any]]) -> Iterator[Step]:
    axes = dict(sorted({**grid, **{key: [value] for key, value in step.parameters}}.items()))
    _limit(math.prod(map(len, axes.values())))
    for key, values in axes.items():
        if step.code and key.isidentifier():
            continue
        if (step.name, key) != ("optimal", "time_limit"):
            raise InputError(f"{step.name} has no parameter {key!r}.")
        if not all(type(value) in (int, float) and value > 0 for value in values):
            raise InputError("optimal's time_limit is a number of seconds above 0.")
    for values_ in product(*axes.values()):
        yield replace(step, parameters=tuple(zip(axes, values_, strict=True)))


def _limit(algorithms: int) -> None:
    if algorithms > MAX_ALGORITHMS:
        raise InputError(f"{algorithms:,} algorithms are past the limit of {MAX_ALGORITHMS:,}.")
