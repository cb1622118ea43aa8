"""Configurations: the groups of instances that statistics never cross."""

from collections import namedtuple
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from mebp.problem.axes import AXES, LAYOUT_PARAMETERS
from mebp.text.wording import printable

#: What it means that a setting has no value.
_UNSET = {
    "destinations": "broadcast",
    "max_range": "any range",
    "fixed_cost": "no fixed cost",
    "levels": "any power",
    "shadowing": "no shadowing",
}

if TYPE_CHECKING:
    _Axes = Any
else:
    _Axes = namedtuple("_Axes", [axis.name for axis in AXES], defaults=[None] * len(AXES))


class Configuration(_Axes):  # type: ignore[misc]
    """A value for each axis; None where it does not apply."""

    def without(self, *axes: str) -> "Configuration":
        """What this has in common with those that differ from it only in `axes`."""
        return Configuration(**self._asdict() | dict.fromkeys(axes))

    def label(self, axes: Collection[str]) -> str:
        """The values of `axes` in words, such as 'disc, 1,000 nodes, alpha 2'."""
        return phrases({axis: value for axis, value in self._asdict().items() if axis in axes})


#: The axes as a list of SQL columns.
COLUMNS = ", ".join(Configuration._fields)


def same_configuration(one: str, other: str) -> str:
    """A condition in SQL on the rows of two tables."""
    return " AND ".join(
        f"{one}.{a} IS NOT DISTINCT FROM {other}.{a}" for a in Configuration._fields
    )


def varying_axes(configurations: Iterable[Configuration]) -> list[str]:
    """The axes that tell these configurations apart.

    A layout's parameter with one value is not among them, even if other layouts lack it.
    """
    columns = zip(Configuration._fields, zip(*configurations, strict=True), strict=False)
    implied = dict.fromkeys(LAYOUT_PARAMETERS, frozenset([None]))
    return [axis for axis, values in columns if len(set(values) - implied.get(axis, set())) > 1]


def naming_axes(configurations: Collection[Configuration]) -> set[str]:
    """The axes worth spelling out: those that vary, and those that a reader always wants."""
    multicast = {"destinations" for each in configurations if each.destinations}
    return {"layout", "nodes", *multicast, *varying_axes(configurations)}


def phrases(values: Mapping[str, Any]) -> str:
    """
    >>> phrases({"layout": "disc", "nodes": 1000, "destinations": None, "fixed_cost": 1e8})
    'disc, 1,000 nodes, broadcast, fixed cost 100000000'
    """
    return printable(", ".join(filter(None, map(_phrase, values, values.values()))))


def _phrase(axis: str, value: Any) -> str:
    words = axis.replace("_", " ")
    if value is None:
        return _UNSET.get(axis, "")
    if axis in ("layout", "network"):
        return str(value)
    if isinstance(value, int):
        return f"{value:,} {words.removesuffix('s') if value == 1 else words}"
    return f"{words} {value:.12g}" if isinstance(value, float) else f"{words} {value}"
