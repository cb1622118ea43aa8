"""Named values with a range: the axes of an experiment, and the settings of an algorithm."""

import math
from numbers import Integral, Real
from typing import Any, NamedTuple

from mebp.errors import InputError


class Parameter(NamedTuple):
    """Its bounds are `above`, which is not allowed itself, and `least` and `most`, which are."""

    name: str
    type: type
    default: Any = None
    above: float | None = None
    least: float | None = None
    most: float | None = None
    unit: str = ""

    def check(self, value: Any, owner: str) -> None:
        is_number = isinstance(value, Integral if self.type is int else Real)
        bounds = {"above": self.above, "from": self.least, "up to": self.most}
        above, least = (-math.inf if b is None else b for b in (self.above, self.least))
        most = math.inf if self.most is None else self.most
        if isinstance(value, bool) or not (is_number and value > above and least <= value <= most):
            words = [f"{word} {bound:,.16g}" for word, bound in bounds.items() if bound is not None]
            kind = "a whole number" if self.type is int else "a number"
            expected = " ".join([f"{kind} of {self.unit}" if self.unit else kind, *words])
            raise InputError(f"{owner}'s {self.name} is {expected}, not {value!r}.")
