"""Tables of TOML that check themselves, and say in plain words what is wrong."""

from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from mebp.errors import suggest
from mebp.text.wording import listing

_EXPECTED = {
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "model_type": "a table",
    "dict_type": "a table",
    "list_type": "a list",
    "greater_than": "above {gt:,.16g}",
    "greater_than_equal": "at least {ge:,.16g}",
    "less_than": "below {lt:,.16g}",
    "less_than_equal": "at most {le:,.16g}, which is the limit",
}


def listed(value: object) -> list[Any]:
    """One value stands for a list of it."""
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise ValueError("the list is empty.")
    return values


T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(listed)]
Real = Annotated[float, Field(allow_inf_nan=False), AfterValidator(lambda value: value + 0.0)]


class Checked(BaseModel):
    """A TOML table whose keys may be in any letter case."""

    model_config = ConfigDict(strict=True, frozen=True, defer_build=True)

    @classmethod
    def fitting_keys(cls, given: Iterable[str]) -> list[str]:
        """Those that may stand beside the `given` ones."""
        return list(cls.model_fields)

    @classmethod
    def advice(cls, key: str, table: dict[str, Any]) -> str:
        """What to tell a user who wrote this unknown key."""
        nearest = suggest(key, cls.model_fields)
        keys = listing(cls.fitting_keys([str(each).strip().lower() for each in table]))
        return f"{nearest if nearest.endswith('?') else ''} The keys that fit here are {keys}."

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        folded = {}
        for written, value in table.items():
            key = str(written).strip().lower()
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {written!r}.{cls.advice(key, table)}")
            if key in folded:
                raise ValueError(f"the key {key!r} is given twice.")
            folded[key] = value
        return folded


def first_problem(errors: ValidationError) -> tuple[tuple[int | str, ...], str]:
    """The keys that lead to the first error, and a sentence about it."""
    error = errors.errors()[0]
    place = tuple(part for part in error["loc"] if part != "[key]")
    if error["type"] == "missing":
        return place, "it is missing."
    if error["type"] in _EXPECTED:
        expected = _EXPECTED[error["type"]].format(**error.get("ctx", {}))
        return place, f"it must be {expected}, not {error['input']!r:.60}."
    return place, error["msg"].removeprefix("Value error, ")
