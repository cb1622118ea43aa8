"""`--set KEY=VALUE`: changing an experiment without editing its file."""

import tomllib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from mebp.errors import InputError, suggest
from pipeline.experiment.spec import Block, Experiment

_BUDGETS = ("budget", "budget_per_node")


def overridden(table: dict[str, Any], overrides: Iterable[str]) -> dict[str, Any]:
    """A key of the top also replaces the blocks' own. Any other goes into each block it fits."""
    table = dict(_folded(table))
    for override in overrides:
        key, value = _parsed(override)
        blocks = table.get("instances", [])
        blocks = [_folded(each) for each in (blocks if isinstance(blocks, list) else [blocks])]
        table |= {"instances": blocks} if blocks else {}
        blocks = [each for each in blocks if isinstance(each, dict)]
        if key in Experiment.model_fields:
            for replaced in _BUDGETS if key in _BUDGETS else ():
                table.pop(replaced, None)
            for block in blocks:
                block.pop(key, None)
            table[key] = _merged(table.get(key), value)
        elif key in Block.model_fields:
            for block in [each for each in blocks if _is_valid(each | {key: value})] or blocks:
                block[key] = value
        else:
            hint = suggest(key, [*Experiment.model_fields, *Block.model_fields])
            raise InputError(f"--set {override}: there is no key {key!r}.{hint}")
    return table


def _parsed(override: str) -> tuple[str, Any]:
    """As a line of TOML. Text needs no quotes, as a shell would take them away."""
    key, _, value = (part.strip() for part in override.partition("="))
    words = ", ".join(f"'''{word.strip()}'''" for word in value[1:-1].split(","))
    for written in (value, f"[{words}]" if value[:1] + value[-1:] == "[]" else f"'''{value}'''"):
        with suppress(ValueError, RecursionError):
            [(name, parsed)] = _folded(tomllib.loads(f"{key} = {written}")).items()
            if value:
                return name, parsed
    raise InputError(f"--set takes KEY=VALUE, as in count=5 or 'nodes=[20, 50]', not {override!r}.")


def _folded(table: Any) -> Any:
    return {k.strip().lower(): v for k, v in table.items()} if isinstance(table, dict) else table


def _merged(old: Any, new: Any) -> Any:
    """A dotted key, such as parameters.shrink.r, leaves its neighbours as they are."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _merged(old.get(key), value) for key, value in new.items()}
    return new


def _is_valid(block: dict[str, Any]) -> bool:
    with suppress(ValidationError):
        return bool(Block.model_validate(block))
    return False
