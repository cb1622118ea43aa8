"""What a user decides about a report: the table `[report]` of an experiment file."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from mebp.algorithms.names import variants_of
from mebp.errors import InputError, suggest
from mebp.inputs.checked import Checked, OneOrMore, Real, first_problem
from mebp.problem.axes import AXES
from reports.labels import named, short_labels
from reports.settings.publishers import PUBLISHERS
from reports.settings.sql import only_own_tables

#: What can go along an axis, into panels or into rows. A network is a file's name.
AXIS_NAMES = [*(axis.name for axis in AXES), "network"]


def _one_of(*choices: str) -> AfterValidator:
    def choose(written: str) -> str:
        if (choice := written.strip().lower()) not in choices:
            raise ValueError(f"there is no {written!r}.{suggest(choice, choices)}")
        return choice

    return AfterValidator(choose)


def _file_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][\w-]{0,59}", name, re.ASCII):
        raise ValueError("it names a file, so it has up to 60 letters, digits, _ and -.")
    return name


def _width(width: Any) -> Any:
    if width in ("column", "page") or (type(width) in (int, float) and 2 <= width <= 20):
        return width
    raise ValueError(f'it must be "column", "page", or from 2 to 20 inches, not {width!r}.')


def _limits(limits: list[float]) -> list[float]:
    if len(limits) != 2 or limits[0] == limits[1]:
        raise ValueError("give two different numbers, such as [0, 10].")
    return limits


def _colour(colour: str) -> str:
    from matplotlib.colors import get_named_colors_mapping, is_color_like

    if not is_color_like(colour):
        advice = suggest(colour, get_named_colors_mapping())
        raise ValueError(f"{colour!r} is no colour, such as '#d55e00' or 'teal'.{advice}")
    return colour


def _style(style: str) -> str:
    if style.lower() not in PUBLISHERS and not style.endswith(".mplstyle"):
        advice = suggest(style, PUBLISHERS)
        raise ValueError(f"{style!r} is neither a publisher nor a .mplstyle file.{advice}")
    return style.lower() if style.lower() in PUBLISHERS else style


Axes = OneOrMore[Annotated[str, _one_of(*AXIS_NAMES)]]
Sql = Annotated[str, AfterValidator(only_own_tables)]
Limits = Annotated[list[Real], BeforeValidator(lambda v: list(v) if type(v) is tuple else v)]
Width = Annotated[str | float, BeforeValidator(_width)]
Scale = Annotated[str, _one_of("linear", "log", "symlog")]
FileName = Annotated[str, AfterValidator(_file_name)]


class FigureSettings(Checked):
    """A `[report.figures.NAME]` table."""

    kind: Annotated[str, _one_of("line", "bar", "box", "ecdf", "scatter")] = "line"
    y: Sql = "gap"
    x: Sql | None = None
    panels: Axes = Field(default=[])
    where: Sql | None = None
    algorithms: OneOrMore[str] = Field(default=[])
    width: Width = "column"
    height: Annotated[Real, Field(ge=1, le=20)] | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: Annotated[Limits, AfterValidator(_limits)] | None = None
    ylim: Annotated[Limits, AfterValidator(_limits)] | None = None
    xscale: Scale | None = None
    yscale: Scale | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.kind == "ecdf" and self.x:
            raise ValueError("an ecdf has the values of y along its x axis, so it takes no x.")
        if self.kind in ("line", "scatter") and not self.x:
            raise ValueError(f'a {self.kind} figure needs an x, such as x = "nodes".')
        if self.kind in ("bar", "box") and (self.xscale or self.xlim):
            raise ValueError(f"a {self.kind} figure has a place for each x, so no xscale or xlim.")
        if self.x in self.panels:
            raise ValueError(f"{self.x} cannot be both x and panels.")
        for scale, limits in ((self.xscale, self.xlim), (self.yscale, self.ylim)):
            if scale == "log" and limits and min(limits) <= 0:
                raise ValueError("the limits of a log scale must be above 0.")
        return self


class TableSettings(Checked):
    """A `[report.tables.NAME]` table."""

    value: Sql = "relative_power"
    #: What to call the value.
    label: str | None = None
    #: Without these, there is a row for each configuration.
    rows: Axes = Field(default=[])
    columns: Axes = Field(default=[])
    where: Sql | None = None
    algorithms: OneOrMore[str] = Field(default=[])
    best: Annotated[str, _one_of("least", "greatest")] = "least"
    decimals: Annotated[int, Field(ge=0, le=9)] | None = None
    width: Width = "column"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for axis in set(self.rows) & set(self.columns):
            raise ValueError(f"{axis} cannot be both in rows and in columns.")
        return self


class ReportKeys(Checked):
    """What `[report]` may say."""

    algorithms: OneOrMore[str] = Field(default=[])
    focus: str | None = None
    significance: Annotated[Real, Field(gt=0, lt=0.5)] = 0.05
    failures: Annotated[str, _one_of("score", "skip")] = "score"
    style: Annotated[str, AfterValidator(_style)] | None = None
    labels: dict[str, Annotated[str, Field(min_length=1, max_length=200)]] = Field(default={})
    colours: dict[str, Annotated[str, AfterValidator(_colour)]] = Field(default={})
    figures: dict[FileName, FigureSettings] = Field(default={})
    tables: dict[FileName, TableSettings] = Field(default={})


class Settings(ReportKeys):
    """`[report]`, with what else a folder keeps to give the same files anywhere."""

    #: The text of the file that `style` names.
    style_sheet: str = ""
    #: The folder's algorithms, oldest first. An algorithm's place here decides its look.
    seen: list[str] = Field(default=[])

    def chosen(self, stored: Iterable[str]) -> list[str]:
        """The algorithms to report on, in the order in which to show them."""
        return named(self.algorithms, stored)

    def labels_of(self, stored: Iterable[str], without: str = "") -> dict[str, str]:
        """By algorithm. A filter that hides its other variants does not change a label."""
        stored = list(stored)
        everyone = self.chosen([*self.seen, *stored])
        return short_labels([*everyone, *stored], self.labels, without)

    def focus_among(self, stored: Iterable[str]) -> str | None:
        """The stored name of the focus, unless it is absent or has several variants here."""
        found = variants_of(self.focus, stored) if self.focus else []
        return self.focus if self.focus in found else found[0] if len(found) == 1 else None


Model = TypeVar("Model", bound=Checked)


def validated(model: type[Model], table: Mapping[str, Any], origin: str) -> Model:
    """`table` as a `model`. The message of an `InputError` starts with `origin`."""
    try:
        return model.model_validate(table)
    except ValidationError as errors:
        place, problem = first_problem(errors)
    keys = "".join(f", {part}" for part in place if isinstance(part, str))
    raise InputError(f"{origin}{keys}: {problem}")
