"""What an experiment file may say."""

import json
import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    create_model,
    model_validator,
)

from mebp.algorithms.catalogue import BUILT_INS
from mebp.errors import suggest
from mebp.files.options import ReadOptions
from mebp.inputs.limits import MAX_INSTANCES, MAX_SEED
from mebp.inputs.parameters import Parameter
from mebp.problem.axes import AXES, LAYOUT_PARAMETERS, LAYOUTS
from mebp.problem.layouts import SOURCES

_READING = {field.name: field.type for field in fields(ReadOptions)}


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _listed(value: object) -> list[Any]:
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise ValueError("the list is empty.")
    return values


def _one_of(noun: str, choices: Iterable[str]) -> Callable[[str], str]:
    def choose(written: str) -> str:
        choice = written.strip().lower().replace("center", "centre")
        if choice not in choices:
            raise ValueError(f"there is no {noun} {written!r}.{suggest(choice, choices)}")
        return choice

    return choose


def _id(value: object) -> object:
    return str(value) if type(value) is int else value


def parameter(value: object) -> bool | int | float | str:
    """A value for an algorithm's parameter, where 2.0 is the same as 2."""
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) <= MAX_SEED else value
    if isinstance(value, bool | int | str):
        return value
    raise ValueError(f"a parameter is a finite number, text, true or false, not {value!r}.")


T = TypeVar("T")
Axis = Annotated[list[T], BeforeValidator(_listed)]
Whole = Annotated[int, BeforeValidator(_whole)]
Real = Annotated[float, Field(allow_inf_nan=False), AfterValidator(lambda value: value + 0.0)]


class _Table(BaseModel):
    """A TOML table whose keys may be in any letter case."""

    model_config = ConfigDict(strict=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        folded = {}
        for written, value in table.items():
            key = str(written).strip().lower()
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {written!r}.{_advice(key, cls)}")
            if key in folded:
                raise ValueError(f"the key {key!r} is given twice.")
            folded[key] = value
        return folded


def _axis(axis: Parameter) -> tuple[Any, Any]:
    kind: Any = {int: Whole, float: Real, str: Annotated[str, BeforeValidator(_id)]}[axis.type]
    if axis.name == "layout":
        kind = Annotated[str, AfterValidator(_one_of("layout", LAYOUTS))]
    bounded = Annotated[kind, Field(gt=axis.above, ge=axis.least, le=axis.most)]
    return Axis[bounded], [] if axis.default is None else [axis.default]


_KEYS: dict[str, Any] = {axis.name: _axis(axis) for axis in AXES}
_KEYS |= {name: (kind, None) for name, kind in _READING.items()}
_Keys: Any = create_model("_Keys", __base__=_Table, **_KEYS)


class Block(_Keys):  # type: ignore[misc]
    """An `[[instances]]` block: the product of its axes, over a layout or over files."""

    count: Annotated[Whole, Field(ge=1, le=MAX_INSTANCES)] = 100
    files: Axis[str] = Field([])

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(**{name: getattr(self, name) for name in _READING})

    @property
    def generated_sources(self) -> list[str]:
        return [_one_of("source", SOURCES)(source) for source in self.source or ["random"]]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set
        if self.files:
            for key in sorted(given & {"layout", "nodes", *LAYOUT_PARAMETERS}):
                raise ValueError(f"{key} does not go with files. Give it a block of its own.")
            if "count" in given and self.count != 1:
                raise ValueError("a file is one instance, so count does not go with files.")
            _ = self.read_options
            return self
        if not self.nodes:
            raise ValueError("give either nodes, such as nodes = [100, 1000], or files.")
        for key in sorted(given & set(_READING)):
            raise ValueError(f"{key} says how to read files, and this block has none.")
        for key in sorted(given & LAYOUT_PARAMETERS.keys()):
            own = [name for name in LAYOUTS if LAYOUT_PARAMETERS[key] in LAYOUTS[name]]
            if not set(own) & set(self.layout):
                raise ValueError(f"{key} applies only to layout = {own[0]!r}.")
        _ = self.generated_sources
        return self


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
    return [str(word) if type(word) in (int, float) else word for word in _listed(command)]


class Command(_Table):
    """A `[programs.NAME]` table."""

    command: Annotated[list[str], BeforeValidator(_words)]
    start: bool = False


class Experiment(_Table):
    name: Annotated[str, AfterValidator(_folder_name)] = "experiment"
    seed: Annotated[Whole, Field(ge=0, le=MAX_SEED)] = 1
    algorithms: Axis[str] = ["sweep", "sweep_critical", "bus"]
    parameters: dict[str, dict[str, Axis[Annotated[Any, PlainValidator(parameter)]]]] = {}
    timeout: Annotated[Real, Field(gt=0)] | None = None
    margin: Annotated[Real, Field(gt=0)] = 0.1
    repeats: Annotated[Whole, Field(ge=1, le=10_000)] = 1
    budget: Axis[Annotated[Real, Field(gt=0)]] = Field([])
    memory: Annotated[int, BeforeValidator(_bytes)] | None = None
    threads: Annotated[Whole, Field(ge=1, le=1024)] = 1
    isolate: bool | None = None
    programs: dict[Annotated[str, AfterValidator(own_name)], Command] = Field({})
    include: dict[str, Axis[str]] = Field({})
    report: dict[str, Any] | None = None
    """Checked by those who know reports."""
    instances: Axis[Block]


def _advice(key: str, table: type[BaseModel]) -> str:
    if key in Experiment.model_fields:
        return " It belongs at the top of the file, above the first line in brackets."
    if key in Block.model_fields:
        return " It belongs under an [[instances]] line."
    return suggest(key, table.model_fields)
