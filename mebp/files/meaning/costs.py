"""From the numbers given for links to the power that each link needs."""

from collections.abc import Callable

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError


def to_power(values: Floats, db: str | None, error: Callable[[int, str], InputError]) -> Floats:
    """Linear costs, with infinity where a value is NaN. `error` places a flat index in the file.

    A loss of L dB, or a gain of -L dB, takes 10^(L/10) times the power that a receiver needs.
    """
    if db in ("gain", "loss"):
        with np.errstate(over="ignore"):
            power = 10 ** ((values if db == "loss" else -values) / 10)
        return np.where(np.isfinite(values), power, np.inf)
    if (negative := np.flatnonzero(values < 0)).size:
        raise error(int(negative[0]), "but a cost cannot be negative; for dB, give --db gain")
    return np.where(np.isnan(values), np.inf, values)


def both_ways(matrix: Floats) -> Floats:
    """Give each link that has a cost in one direction only the same cost in the other."""
    return np.where(np.isinf(matrix), matrix.T, matrix)


def unit_note(db: str | None) -> str:
    return f"{db} in dB, as linear power" if db in ("gain", "loss") else "costs as given"
