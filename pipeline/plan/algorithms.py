"""From algorithms' names to their steps, parameters and versions."""

import ast
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import is_exact, steps_of
from mebp.errors import InputError, suggest
from mebp.inputs.limits import MAX_ALGORITHMS
from mebp.inputs.parameters import Parameter
from pipeline.experiment.spec import parameter
from pipeline.plan.steps import BIP, Chain, Step

_CALL = re.compile(r"(?P<name>.+?:\s*\w+|[^:(]*?)\s*(?P<arguments>\(.*\))?", re.DOTALL)
_BUDGET = Parameter("budget", float, above=0, most=1e7, unit="seconds")

Grids = Mapping[str, Mapping[str, list[Any]]]


def resolve(
    names: Iterable[str],
    own: Callable[[str], Step | None],
    grids: Grids | None = None,
    budgets: list[float] | None = None,
) -> list[Chain]:
    """BIP, then each named algorithm for each combination of its parameters in `grids`.

    `own` finds a user's step by its name. Anytime steps without a budget or an effort of their own
    get each of `budgets`.
    """
    chains = [_chain(name, own) for name in names]
    used = {step.name for chain in chains for step in chain}
    grids = {name if name in used else name.lower(): grid for name, grid in (grids or {}).items()}
    for name in sorted(grids.keys() - used):
        raise InputError(
            f"There are parameters for {name!r}, which is not run.{suggest(name, used)}"
        )

    algorithms = {BIP.name: BIP}
    for chain in chains:
        variants = [list(_variants(step, grids.get(step.name, {}), budgets)) for step in chain]
        _limit(len(algorithms) - 1 + math.prod(map(len, variants)))
        algorithms |= {each.name: each for each in map(Chain, product(*variants))}
    return list(algorithms.values())


def is_current(name: str, version: str, algorithms: list[Chain]) -> bool:
    """Would a stored row get this version now, also if its algorithm is not among these?

    A step from a user's file that none of these uses is taken to be unchanged.
    """
    digests = {s.place: s.code.digest for each in algorithms for s in each.steps if s.code}
    steps = _bare_steps(name) if name == "bip" else [*BIP.steps, *_bare_steps(name)]
    return all(
        stored == (str(step.built_in.version) if step.built_in else digests.get(step.place, stored))
        for step, stored in zip(steps, version.split("."), strict=False)
    )


def is_named(algorithm: str, names: Collection[str]) -> bool:
    """By its whole name, or by a step's name or file."""
    steps = _bare_steps(algorithm)
    return bool({algorithm, *(s.name for s in steps), *(s.place for s in steps)} & set(names))


def _bare_steps(name: str) -> list[Step]:
    return [Step(_split(written)[0]) for written in steps_of(name)]


def _chain(name: str, own: Callable[[str], Step | None]) -> list[Step]:
    if name.count("(") != name.count(")") and not {"'", '"'} & set(name):
        raise InputError(f"The brackets in the algorithm {name!r} do not match.")
    chain = [_step(written, own) for written in steps_of(name)]
    for step in chain[1:]:
        if (declared := step.built_in or step.program) and not declared.is_search:
            raise InputError(f"In {name!r}, {step.name} builds a tree, so it must come first.")
    if is_exact(chain[0].name) and len(chain) > 1:
        raise InputError(f"In {name!r}, no search can follow {chain[0].name}.")
    return chain


def _step(written: str, own: Callable[[str], Step | None]) -> Step:
    name, arguments = _split(written)
    parameters = _arguments(written, arguments) if arguments else ()
    if declared := BUILT_INS.get(name.lower()):
        return Step(declared.name, parameters, is_anytime=declared.is_anytime)
    if step := own(name):
        return replace(step, parameters=parameters)
    is_file = "." in name or ":" in name
    hint = " Name your own as mine.py:improve." if is_file else suggest(name, BUILT_INS)
    hint = " Name each algorithm on its own." if "," in name else hint
    raise InputError(f"There is no algorithm {name!r}.{hint}")


def _split(written: str) -> tuple[str, str | None]:
    call = _CALL.fullmatch(written)
    return (call["name"], call["arguments"]) if call else (written, None)


def _arguments(written: str, text: str) -> tuple[tuple[str, Any], ...]:
    try:
        call = ast.parse(f"f{text}", mode="eval").body
        if isinstance(call, ast.Call) and not call.args and all(k.arg for k in call.keywords):
            return tuple((str(k.arg), parameter(ast.literal_eval(k.value))) for k in call.keywords)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"In {written!r}, write parameters as (tries=10, mode='fast', strict=True).")


def _variants(
    step: Step, grid: Mapping[str, list[Any]], budgets: list[float] | None
) -> Iterator[Step]:
    has_effort = step.built_in and "effort" in {*grid, *dict(step.parameters)}
    if budgets and step.is_anytime and not has_effort:
        for budget in budgets:
            _BUDGET.check(budget, step.name)
        grid = {"budget": list(map(parameter, budgets)), **grid}
    axes = dict(sorted({**grid, **{key: [value] for key, value in step.parameters}}.items()))
    _limit(math.prod(map(len, axes.values())))
    declared = [each.name for each in step.built_in.parameters] if step.built_in else None
    for key in axes:
        if not (key.isidentifier() if declared is None else key in declared):
            raise InputError(f"{step.name} has no parameter {key!r}.{suggest(key, declared or ())}")
    if step.built_in and "seed" in axes:
        raise InputError(f"The seed of {step.name} is not a parameter. For more, set repeats.")
    if has_effort and "budget" in axes:
        raise InputError(f"{step.name} takes an effort or a budget, not both.")
    if step.program:
        step.program.check(step.name, axes)
    for values in product(*axes.values()):
        parameters = dict(zip(axes, values, strict=True))
        if step.built_in:
            step.built_in.check(parameters)
        if step.is_anytime and "budget" in parameters:
            _BUDGET.check(parameters["budget"], step.name)
        yield replace(step, parameters=tuple(parameters.items()))


def _limit(algorithms: int) -> None:
    if algorithms > MAX_ALGORITHMS:
        raise InputError(f"{algorithms:,} algorithms are past the limit of {MAX_ALGORITHMS:,}.")
