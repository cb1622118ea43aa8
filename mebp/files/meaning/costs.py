"""From the numbers given for links to the power that each link needs."""

from collections.abc import Callable

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.options import Ambiguity


def without_minus_ones(values: Floats) -> list[str]:
    """Make NaN of each -1, if it is the only negative value: it then marks a missing link."""
    negative = values < 0
    if not negative.any() or (values[negative] != -1).any():
        return []
    values[negative] = np.nan
    return ["-1 is read as no link"]


def to_power(values: Floats, db: str | None, error: Callable[[int, str], InputError]) -> Floats:
    """Linear costs, with infinity where a value is NaN. `error` places a flat index in the file.

    A loss of L dB, or a gain of -L dB, takes 10^(L/10) times the power that a receiver needs.
    """
    if db in ("gain", "loss"):
        with np.errstate(over="ignore"):
            power = 10 ** ((values if db == "loss" else -values) / 10)
        return np.where(np.isfinite(values), power, np.inf)
    if (negative := np.flatnonzero(values < 0)).size:
        mostly = negative.size >= (values > 0).sum() and db is None
        problem = error(
            int(negative[0]), "but a cost cannot be negative; for no link, write - or -1"
        )
        raise Ambiguity(problem, db=["gain"] * int(mostly))
    return np.where(np.isnan(values), np.inf, values)


def both_ways(matrix: Floats) -> Floats:
    """Give each link that has a cost in one direction only the same cost in the other."""
    return np.where(np.isinf(matrix), matrix.T, matrix)


def unit_note(db: str | None, lengths: bool) -> str:
    if db in ("gain", "loss"):
        return f"{db} in dB, as linear power"
    return "lengths, to which alpha applies" if lengths else "costs as given"
