"""The options that settle what a network file leaves open."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import Field, dataclass, field, fields
from functools import cached_property
from typing import Any

from mebp.errors import InputError, suggest
from mebp.files.catalogue import FORMATS

ROLES = ("id", "x", "y", "z", "lat", "lon", "from", "to", "cost")
_JOINS = "mean median min max first last"


class Ambiguity(InputError):
    """A matter that an option may settle. Each keyword has values to try, the likeliest first.

    It is raised if the file cannot be read without one, and else kept among the warnings.
    """

    def __init__(self, problem: object, **options: Iterable[str | bool]) -> None:
        super().__init__(str(problem))
        self.choices: list[dict[str, Any]] = [
            {name: value} for name, values in options.items() for value in values
        ]


def _option(help_: str, choices: str = "") -> Any:
    return field(default=None, metadata={"help": help_, "choices": tuple(choices.split())})


@dataclass(frozen=True)
class ReadOptions:
    """How to read a network file. `None` leaves a matter to be settled from the file's content.

    Each field is a keyword of `read_network`, a flag of ``mebp solve`` and an experiment's key.
    """

    format: str | None = _option("The file's format.", " ".join(FORMATS))
    holds: str | None = _option("What the table holds.", "positions matrix links")
    columns: str | None = _option("Roles, as id,_,x,y or lat=NAME,lon=3.")
    header: bool | None = _option("The first row names the columns.")
    delimiter: str | None = _option("What separates cells.", "comma semicolon tab pipe space")
    decimal: str | None = _option("The decimal mark.", "point comma")
    encoding: str | None = _option("The text's encoding, such as cp1250.")
    key: str | None = _option("Where the records are in JSON, YAML or a .mat file.")
    sheet: str | None = _option("A workbook's sheet, by name or number.")
    db: str | None = _option("Costs are gains or losses in dB.", "gain loss none")
    directed: bool | None = _option("A link given one way works one way.")
    zero: str | None = _option("What 0 means in a matrix.", "free no-link")
    unplaced: str | None = _option("What to do with nodes without a position.", "skip refuse")
    repeated: str | None = _option("Which of a link's or node's several rows counts.", _JOINS)

    def __post_init__(self) -> None:
        for option in fields(self):
            if (value := getattr(self, option.name)) is not None:
                object.__setattr__(self, option.name, _checked(option, value))
        _ = self.named_columns  # a bad list fails here, before any file is opened

    @cached_property
    def named_columns(self) -> dict[str, str]:
        """Each role in `columns`, with its column's name, its number from 1, or ``none``.

        >>> ReadOptions(columns="id, _, lat, lon").named_columns
        {'id': '1', 'lat': '3', 'lon': '4'}
        """
        named: dict[str, str] = {}
        for number, item in enumerate(self.columns.split(",") if self.columns else [], start=1):
            role, equals, column = (part.strip() for part in item.partition("="))
            if role == "_":
                continue
            role = _choice("column role", role, ROLES)
            if role in named:
                raise InputError(f"The option columns names {role} twice.")
            named[role] = column if equals else str(number)
        return named


def as_flags(options: dict[str, Any]) -> str:
    """
    >>> as_flags({"header": False, "sheet": "North field"})
    "--no-header --sheet 'North field'"
    """
    return " ".join(
        f"--{name} {shlex.quote(value)}"
        if isinstance(value, str)
        else f"--{'no-' * (not value)}{name}"
        for name, value in options.items()
    )


def advised(message: str) -> list[tuple[str, str | bool]]:
    """The flags in a message, as keywords with their values.

    >>> advised("give --no-header, or --columns x=1,y=2.")
    [('header', False), ('columns', 'x=1,y=2')]
    """
    is_switch = {option.name: option.type == bool | None for option in fields(ReadOptions)}
    flags = re.findall(r"(?<!\S)--(no-)?(\w+)(?: ('[^']*'|(?!--)\S*[^\s,.;)]))?", message)
    return [
        (name, not negated if is_switch[name] else value.strip("'"))
        for negated, name, value in flags
        if name in is_switch
    ]


def _checked(option: Field[Any], value: Any) -> Any:
    name, choices = option.name, option.metadata["choices"]
    if not isinstance(value, option.type):  # type: ignore[arg-type]
        kind = "text" if option.type == str | None else "true or false"
        raise InputError(f"The option {name} must be {kind}, not {value!r}.")
    if name == "encoding":
        try:
            "".encode(value)
        except (LookupError, ValueError):
            raise InputError(f"Unknown encoding {value!r}; try utf-8 or cp1250.") from None
    return _choice(name, value, choices) if choices else value


def _choice(name: str, value: str, choices: tuple[str, ...]) -> str:
    choice = value.strip().lower()
    if choice not in choices:
        raise InputError(f"Unknown {name} {value!r}.{suggest(choice, choices)}")
    return choice
