"""From algorithms' names to their steps, parameters and versions."""

import ast
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, product
from typing import Any

from mebp.algorithms.built_in import BuiltIn
from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import is_exact, steps_of
from mebp.errors import InputError, suggest
from mebp.limits import MAX_ALGORITHMS
from pipeline.plan.code import Code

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

    @cached_property
    def built_in(self) -> BuiltIn | None:
        return BUILT_INS.get(self.name)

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
        own = [s.code.digest if s.code else BUILT_INS[s.name].version for s in self.steps]
        return ".".join(map(str, own if self.name == "bip" else [BIP.version, *own]))

    @cached_property
    def is_exact(self) -> bool:
        return is_exact(self.name)

    @cached_property
    def time_limit(self) -> float | None:
        """The solver's own, if its name gives one."""
        return dict(self.steps[0].parameters).get("time_limit") if self.is_exact else None

    @cached_property
    def is_users(self) -> bool:
        return any(step.code for step in self.steps)

    def require_fit(self, nodes: int) -> None:
        for step in self.steps:
            if step.built_in:
                step.built_in.require_fit(nodes)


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
        str(step.built_in.version if step.built_in else digests.get(step.place, version))
        for step, version in zip(steps, stored.split("."), strict=False)
    )


def _chain(name: str, code_at: Callable[[str], Code]) -> list[Step]:
    if name.count("(") != name.count(")") and not {"'", '"'} & set(name):
        raise InputError(f"The brackets in the algorithm {name!r} do not match.")
    chain = [_step(written, code_at) for written in steps_of(name)]
    for step in chain[1:]:
        if step.built_in and not step.built_in.is_search:
            raise InputError(f"In {name!r}, {step.name} builds a tree, so it must come first.")
    if is_exact(chain[0].name) and len(chain) > 1:
        raise InputError(f"In {name!r}, no search can follow {chain[0].name}.")
    return chain


def _step(written: str, code_at: Callable[[str], Code]) -> Step:
    name, arguments = _split(written)
    parameters = _arguments(written, arguments) if arguments else ()
    if (step := Step(name, parameters)).place and step.function.isidentifier():
        code = code_at(step.place)
        code.require(step.function)
        return replace(step, code=code)
    if name.lower() in BUILT_INS:
        return Step(name.lower(), parameters)
    own = "." in name or ":" in name
    hint = " Name your own as mine.py:improve." if own else suggest(name, BUILT_INS)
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
    declared = [each.name for each in step.built_in.parameters] if step.built_in else None
    for key in axes:
        if not (key.isidentifier() if declared is None else key in declared):
            raise InputError(f"{step.name} has no parameter {key!r}.{suggest(key, declared or ())}")
    for values in product(*axes.values()):
        parameters = dict(zip(axes, values, strict=True))
        if step.built_in:
            step.built_in.check(parameters)
        yield replace(step, parameters=tuple(parameters.items()))


def _limit(algorithms: int) -> None:
    if algorithms > MAX_ALGORITHMS:
        raise InputError(f"{algorithms:,} algorithms are past the limit of {MAX_ALGORITHMS:,}.")
