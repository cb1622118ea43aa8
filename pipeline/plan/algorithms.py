"""From algorithms' names to their steps, parameters and versions."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import Call, calls_of, parameter
from mebp.errors import InputError, suggest
from mebp.inputs.limits import MAX_ALGORITHMS, MAX_STEPS, require_within
from mebp.inputs.parameters import Parameter
from pipeline.plan.chains import BIP, Chain
from pipeline.plan.steps import BuiltInStep, FunctionStep, Step

_BUDGETS = [
    Parameter(name, float, above=0, most=1e7, unit="seconds")
    for name in ("budget", "budget_per_node")
]

#: The values to try for each parameter.
Grid = Mapping[str, list[Any]]


def resolve(
    names: Iterable[str],
    own: Callable[[Call], Step | None],
    grids: Mapping[str, Grid] | None = None,
    budgets: Grid | None = None,
) -> list[Chain]:
    """BIP, then each named algorithm for each combination of its steps' `grids`.

    `own` finds a user's step. Anytime steps without a budget or effort of their own get `budgets`.
    """
    by_step = {_step_name(name): grid for name, grid in (grids or {}).items()}
    algorithms = {BIP.name: BIP}
    for chain in (_chain(name, own) for name in names):
        variants = [list(_variants(s, by_step.get(s.name, {}), budgets or {})) for s in chain]
        total = len(algorithms) - 1 + math.prod(map(len, variants))
        require_within(total, MAX_ALGORITHMS, "algorithms")
        algorithms |= {each.name: each for each in map(Chain, product(*variants))}
    return list(algorithms.values())


def require_run(grids: Iterable[str], steps: Iterable[Step]) -> None:
    used = {step.name for step in steps}
    for name in sorted(set(map(_step_name, grids)) - used):
        raise InputError(
            f"There are parameters for {name!r}, which is not run.{suggest(name, used)}"
        )


def is_current(name: str, version: str, algorithms: list[Chain]) -> bool:
    """Would a stored row get this version now, also if its algorithm is not among these?

    A step from a user's file that none of these uses is taken to be unchanged.
    """
    now = {name: str(each.version) for name, each in BUILT_INS.items()}
    now |= {step.call.place: step.version for each in algorithms for step in each.steps}
    calls = calls_of(name if name == "bip" else f"bip+{name}")
    stored = zip(calls, version.split("."), strict=False)
    return all(own == now.get(call.place, own) for call, own in stored)


def _step_name(written: str) -> str:
    return written.lower() if written.lower() in BUILT_INS else written


def _chain(name: str, own: Callable[[Call], Step | None]) -> list[Step]:
    if len(calls := calls_of(name, as_typed=True)) > MAX_STEPS:
        raise InputError(f"A chain has at most {MAX_STEPS} steps, not {len(calls):,}.")
    chain = [_step(call, own) for call in calls]
    for step in chain[1:]:
        # What a function's source shows may be wrong, so its worker decides.
        if step.is_search is False and not isinstance(step, FunctionStep):
            raise InputError(f"In {name!r}, {step.name} builds a tree, so it must come first.")
    if Chain((chain[0],)).is_exact and len(chain) > 1:
        raise InputError(f"In {name!r}, no search can follow {chain[0].name}.")
    return chain


def _step(call: Call, own: Callable[[Call], Step | None]) -> Step:
    if step := BuiltInStep(call) if call.built_in else own(call):
        return step
    name = call.name
    is_file = "." in name or ":" in name
    hint = " Name your own as mine.py:improve." if is_file else suggest(name, BUILT_INS)
    hint = " Name each algorithm on its own." if "," in name else hint
    raise InputError(f"There is no algorithm {name!r}.{hint}")


def _variants(step: Step, grid: Grid, budgets: Grid) -> Iterator[Step]:
    axes = {**grid, **{key: [value] for key, value in step.call.parameters}}
    axes = dict(sorted({**(budgets if step.takes_budget(axes) else {}), **axes}.items()))
    require_within(math.prod(map(len, axes.values())), MAX_ALGORITHMS, "algorithms")
    given = [each for each in _BUDGETS if step.is_anytime and each.name in axes]
    if len(given) > 1:
        raise InputError(f"{step.name} takes a budget or a budget_per_node, not both.")
    for budget in given:
        for value in axes[budget.name]:
            budget.check(value, step.name)
    for values in product(*axes.values()):
        parameters = tuple(zip(axes, map(parameter, values), strict=True))
        variant = replace(step, call=Call(step.name, parameters))
        variant.check(variant.keywords(1))
        yield variant
