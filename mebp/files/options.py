"""The options that settle what a network file leaves open."""

from dataclasses import dataclass, fields
from functools import cached_property

from mebp.errors import InputError, suggest

CHOICES = {
    "format": ("table", "json", "tsplib", "ns2", "npy", "parquet"),
    "holds": ("positions", "matrix", "links"),
    "delimiter": ("comma", "semicolon", "tab", "pipe", "space"),
    "decimal": ("point", "comma"),
    "db": ("gain", "loss", "none"),
    "zero": ("free", "no-link"),
}
ROLES = ("id", "x", "y", "z", "lat", "lon", "from", "to", "cost")
_SWITCHES = ("header", "directed")


@dataclass(frozen=True)
class ReadOptions:
    """How to read a network file. `None` leaves a matter to be settled from the file's content.

    Each name is also a flag of ``mebp solve`` and a key of an experiment's ``[[instances]]``.
    """

    format: str | None = None
    """The file's format, one of `CHOICES`."""
    holds: str | None = None
    """Whether a table holds positions, a cost matrix or a list of links."""
    columns: str | None = None
    """The role of every column, ``id,_,x,y``, or of some by name or number, ``x=east,y=3``."""
    header: bool | None = None
    """Whether a table's first row names its columns."""
    delimiter: str | None = None
    """What separates a table's cells."""
    decimal: str | None = None
    """The decimal mark."""
    encoding: str | None = None
    """The text encoding, by any name that Python knows."""
    key: str | None = None
    """Where a JSON document keeps its records, such as ``data.nodes``."""
    db: str | None = None
    """Whether costs are gains in dB, losses in dB, or plain."""
    directed: bool | None = None
    """Whether a link that is given in one direction works in that direction only."""
    zero: str | None = None
    """What a 0 off a matrix's diagonal means."""

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                object.__setattr__(self, field.name, _checked(field.name, value))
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

    @property
    def lists_every_column(self) -> bool:
        """Whether `columns` goes through the columns in order, and so leaves none to guess."""
        return bool(self.columns) and "=" not in str(self.columns)


def _checked(name: str, value: object) -> str | bool:
    if name in _SWITCHES:
        if not isinstance(value, bool):
            raise InputError(f"The option {name} must be true or false, not {value!r}.")
        return value
    if not isinstance(value, str):
        raise InputError(f"The option {name} must be text, not {value!r}.")
    if name == "encoding":
        try:
            "".encode(value)
        except (LookupError, ValueError):
            raise InputError(f"Unknown encoding {value!r}; try utf-8 or cp1250.") from None
    return _choice(name, value, CHOICES[name]) if name in CHOICES else value


def _choice(name: str, value: str, choices: tuple[str, ...]) -> str:
    choice = value.strip().lower()
    if choice not in choices:
        raise InputError(f"Unknown {name} {value!r}.{suggest(choice, choices)}")
    return choice
