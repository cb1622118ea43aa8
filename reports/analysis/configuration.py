"""Configurations: the groups of instances that statistics never cross."""

from collections import namedtuple
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any

from mebp.problem.axes import AXES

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
        named = zip(self._fields, self, strict=True)
        return ", ".join(
            _phrase(axis, value) for axis, value in named if axis in axes and value is not None
        )


#: The axes as a list of SQL columns.
COLUMNS = ", ".join(Configuration._fields)


def varying_axes(configurations: Iterable[Configuration]) -> list[str]:
    """The axes that tell these configurations apart.

    A parameter with one value is not among them, even if some layouts lack it.
    """
    columns = zip(Configuration._fields, zip(*configurations, strict=True), strict=False)
    return [axis for axis, values in columns if len(set(values) - _implied(axis)) > 1]


def naming_axes(configurations: Iterable[Configuration]) -> set[str]:
    """The axes worth spelling out: those that vary, and the two that a reader always wants."""
    return {"layout", "nodes", *varying_axes(configurations)}


def _implied(axis: str) -> set[None]:
    # The layout says whether a parameter applies, but not whether a file has an alpha.
    return set() if axis == "alpha" else {None}


def _phrase(axis: str, value: Any) -> str:
    if axis == "layout":
        return str(value)
    if isinstance(value, int):
        return f"{value:,} {axis.removesuffix('s') if value == 1 else axis}"
    return f"{axis} {value:.12g}" if isinstance(value, float) else f"{axis} {value}"
