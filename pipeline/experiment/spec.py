"""What an experiment file may say."""

import json
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    create_model,
    model_validator,
)

import mebp
from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import parameter
from mebp.errors import suggest
from mebp.files.options import ReadOptions
from mebp.inputs.checked import Checked, OneOrMore, Real, listed
from mebp.inputs.limits import MAX_INSTANCES, MAX_REPEATS, MAX_SEED
from mebp.inputs.parameters import Parameter
from mebp.problem.axes import AXES, LAYOUT_PARAMETERS, LAYOUTS
from mebp.problem.generation import GENERATED_ONLY
from mebp.problem.group import ALL, DESTINATIONS
from mebp.problem.layouts import SOURCES

_READING = {field.name: field.type for field in fields(ReadOptions)}
_GENERATING = {"layout", "nodes", *LAYOUT_PARAMETERS, *GENERATED_ONLY}


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _one_of(noun: str, choices: Iterable[str]) -> Callable[[str], str]:
    def choose(written: str) -> str:
        choice = written.strip().lower().replace("center", "centre")
        if choice not in choices:
            raise ValueError(f"there is no {noun} {written!r}.{suggest(choice, choices)}")
        return choice

    return choose


def _id(value: object) -> object:
    return str(value) if type(value) is int else value


Whole = Annotated[int, BeforeValidator(_whole)]
Positive = Annotated[Real, Field(gt=0)]


def _group(value: object) -> int | str | tuple[str, ...]:
    """How many destinations, or all, or their ids."""
    if isinstance(value, list):
        ids = tuple(str(each) for each in listed(value) if type(each) in (int, str))
        if len(ids) == len(value):
            return ids
    elif isinstance(value, str):
        return ALL
    elif type(count := _whole(value)) is int and count > 0:
        return count
    raise ValueError(f'it must be a number from 1, "{ALL}" or a list of ids, not {value!r:.60}.')


def _groups(value: object) -> list[Any]:
    """Text is an id, and a list with an id in it is one group."""
    values = listed(value)
    has_id = any(isinstance(each, str) and each.strip().lower() != ALL for each in values)
    return [values] if has_id else values


def _instance(value: object) -> object:
    if not isinstance(value, mebp.Instance):
        raise ValueError(f"it takes Instance objects, from Python, not {value!r:.60}. Try files.")
    return value


def _axis(axis: Parameter) -> tuple[Any, Any]:
    if axis is DESTINATIONS:
        group = Annotated[Any, PlainValidator(_group)]
        return Annotated[list[group], BeforeValidator(_groups)], [ALL]
    kind: Any = {int: Whole, float: Real, str: Annotated[str, BeforeValidator(_id)]}[axis.type]
    if axis.name == "layout":
        kind = Annotated[str, AfterValidator(_one_of("layout", LAYOUTS))]
    bounded = Annotated[kind, Field(gt=axis.above, ge=axis.least, le=axis.most)]
    return OneOrMore[bounded], [] if axis.default is None else [axis.default]


class _Table(Checked):
    @classmethod
    def advice(cls, key: str, table: dict[str, Any]) -> str:
        if key in Experiment.model_fields:
            return " It belongs at the top of the file, above the first line in brackets."
        if key in Block.model_fields:
            return " It belongs under an [[instances]] line."
        return super().advice(key, table)


_KEYS: dict[str, Any] = {axis.name: _axis(axis) for axis in AXES}
_KEYS |= {name: (kind, None) for name, kind in _READING.items()}
_Keys: Any = create_model("_Keys", __base__=_Table, **_KEYS)


class Block(_Keys):  # type: ignore[misc]
    """An `[[instances]]` block: the product of its axes, over a layout or over given networks."""

    count: Annotated[Whole, Field(ge=1, le=MAX_INSTANCES)] = 100
    files: OneOrMore[str] = Field([])
    networks: OneOrMore[Annotated[Any, AfterValidator(_instance)]] = Field([])
    algorithms: OneOrMore[str] | None = None
    timeout: Positive | None = None

    @classmethod
    def fitting_keys(cls, given: Iterable[str]) -> list[str]:
        if "networks" in given:
            return ["networks", "algorithms", "timeout"]
        others = {"count", *_GENERATING} if "files" in given else {"files", *_READING}
        return [key for key in cls.model_fields if key not in {"networks", *others}]

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in _READING})

    @property
    def generated_sources(self) -> list[str]:
        return [_one_of("source", SOURCES)(source) for source in self.source or ["random"]]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set - ({"count"} if self.count == 1 else set())
        misfits = sorted(given - set(self.fitting_keys(given)))
        if self.networks:
            for key in misfits:
                raise ValueError(f"{key} does not go with networks: each Instance is run as it is.")
        elif self.files:
            for key in (key for key in misfits if key != "count"):
                raise ValueError(f"{key} does not go with files. Give it a block of its own.")
            if misfits:
                raise ValueError("a file is one instance, so count does not go with files.")
            _ = self.read_options
        elif not self.nodes:
            raise ValueError("give either nodes, such as nodes = [100, 1000], or files.")
        else:
            for key in misfits:
                raise ValueError(f"{key} says how to read files, and this block has none.")
            self._check_generated(given)
        return self

    def _check_generated(self, given: set[str]) -> None:
        for key in sorted(given & LAYOUT_PARAMETERS.keys()):
            own = [name for name in LAYOUTS if LAYOUT_PARAMETERS[key] in LAYOUTS[name]]
            if not set(own) & set(self.layout):
                raise ValueError(f"{key} applies only to layout = {own[0]!r}.")
        for ids in (each for each in self.destinations if isinstance(each, tuple)):
            raise ValueError(
                f'destinations is how many, as in [5, 10, "{ALL}"]. Only the nodes of a file have '
                f"ids, such as {ids[0]!r}."
            )
        _ = self.generated_sources


def _folder_name(name: str) -> str:
    if not re.fullmatch(r"[^/\\]{1,100}", name) or not name.strip(". ") or not name.isprintable():
        raise ValueError("it names a folder, so it has 1 to 100 plain characters and no slash.")
    return name


def own_name(name: str) -> str:
    if not name.isidentifier() or name.lower() in BUILT_INS:
        raise ValueError(f"{name!r} must be a plain name such as ants, and not a built-in's.")
    return name


def _bytes(size: object) -> int:
    from dask.utils import parse_bytes

    with suppress(ValueError, OverflowError):
        if isinstance(size, int | float | str) and (amount := parse_bytes(size)) >= 10**6:
            return amount
    raise ValueError(f'it must be a size such as "2GB", of at least 1MB, not {size!r}.')


def _words(command: object) -> object:
    if isinstance(command, str) and " " in command:
        raise ValueError(f"list its words, for no shell does: {json.dumps(command.split())}")
    return [str(word) if type(word) in (int, float) else word for word in listed(command)]


class Command(_Table):
    """A `[programs.NAME]` table."""

    command: Annotated[list[str], BeforeValidator(_words)]
    start: bool = False


class Experiment(_Table):
    name: Annotated[str, AfterValidator(_folder_name)] = "experiment"
    seed: Annotated[Whole, Field(ge=0, le=MAX_SEED)] = 1
    algorithms: OneOrMore[str] = Field(["sweep", "sweep_critical", "bus"])
    parameters: dict[str, dict[str, OneOrMore[Annotated[Any, PlainValidator(parameter)]]]] = Field(
        {}
    )
    timeout: Positive | None = None
    margin: Positive = 0.1
    repeats: Annotated[Whole, Field(ge=1, le=MAX_REPEATS)] = 1
    budget: OneOrMore[Positive] = Field([])
    budget_per_node: OneOrMore[Positive] = Field([])
    retry: bool = True
    memory: Annotated[int, BeforeValidator(_bytes)] | None = None
    threads: Annotated[Whole, Field(ge=1, le=1024)] = 1
    isolate: bool | None = None
    programs: dict[Annotated[str, AfterValidator(own_name)], Command] = Field({})
    include: dict[str, OneOrMore[str]] = Field({})
    report: dict[str, Any] | None = None
    """Checked by those who know reports."""
    instances: OneOrMore[Block]

    @property
    def budgets(self) -> dict[str, list[float]]:
        """The values of whichever key gives the budget."""
        both = {"budget": self.budget, "budget_per_node": self.budget_per_node}
        return {key: values for key, values in both.items() if values}

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        if len(self.budgets) > 1:
            raise ValueError("give either budget or budget_per_node, not both.")
        return self
