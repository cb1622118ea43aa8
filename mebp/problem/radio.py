"""The radio: what a link costs, beyond its length to the power of alpha."""

import math
from dataclasses import dataclass, field

from mebp.errors import InputError
from mebp.inputs.limits import MAX_MATRIX_NODES
from mebp.inputs.parameters import Parameter

#: Each default is the value that changes nothing.
RADIO = (
    Parameter("max_range", float, above=0, most=1e100),
    Parameter("fixed_cost", float, 0.0, least=0, most=1e200),
    Parameter("levels", int, least=1, most=10**9),
    Parameter("shadowing", float, 0.0, least=0, most=50, unit="dB"),
)


@dataclass(frozen=True)
class Radio:
    """A link's length is shadowed, cut at `max_range`, and rounded up to one of `levels` steps.
    The link then costs ``length ** alpha + fixed_cost``."""

    max_range: float | None = None
    fixed_cost: float = 0.0
    levels: int | None = None
    shadowing: float = 0.0
    key: str = field(default="", repr=False, compare=False)
    """Seeds the shadows."""

    def __post_init__(self) -> None:
        for parameter in RADIO:
            if (value := getattr(self, parameter.name)) is None:
                vars(self)[parameter.name] = parameter.default
            else:
                parameter.check(value, "The radio")
                vars(self)[parameter.name] = parameter.type(value)
        if self.levels and not self.max_range:
            raise InputError("levels divides the range into steps, so give a max_range too.")

    def __bool__(self) -> bool:
        """Does it change any cost?"""
        return bool(self.max_range or self.fixed_cost or self.shadowing)

    @property
    def settings(self) -> dict[str, float]:
        """Those that are set."""
        return {each.name: value for each in RADIO if (value := getattr(self, each.name))}

    @property
    def needs_matrix(self) -> bool:
        """A spatial index cannot find shadowed links, and is slow when most links tie."""
        return bool(self.levels or self.shadowing)

    @property
    def squared_range(self) -> float:
        """The greatest number whose root is in range. Squaring alone could round a link away."""
        if self.max_range is None:
            return math.inf
        squared = self.max_range * self.max_range
        while math.sqrt(further := math.nextafter(squared, math.inf)) <= self.max_range:
            squared = further
        return squared

    def require_fit(self, nodes: int) -> None:
        if self.needs_matrix and nodes > MAX_MATRIX_NODES:
            key = "levels" if self.levels else "shadowing"
            raise InputError(
                f"With {key}, the costs are kept in a matrix, which takes at most "
                f"{MAX_MATRIX_NODES:,} nodes, not {nodes:,}. Use fewer nodes, or leave {key} out."
            )


NO_RADIO = Radio()
