"""Configurations: the groups of instances that statistics never cross."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple


class Configuration(NamedTuple):
    """A value for each of `schema.AXES`; None where an axis does not apply."""

    layout: str | None = None
    nodes: int | None = None
    alpha: float | None = None
    source: str | None = None
    clusters: int | None = None
    spread: float | None = None
    jitter: float | None = None
    aspect: float | None = None

    def without(self, *axes: str) -> "Configuration":
        """What this has in common with those that differ from it only in `axes`."""
        blanks: dict[str, Any] = dict.fromkeys(axes)
        return self._replace(**blanks)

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
    if axis in ("nodes", "clusters"):
        return f"{value:,} {axis.removesuffix('s') if value == 1 else axis}"
    return f"{axis} {value:.12g}" if isinstance(value, float) else f"{axis} {value}"
