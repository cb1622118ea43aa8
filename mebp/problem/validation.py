"""The checks that an instance's data pass before any kernel sees them."""

import math
from collections import Counter
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from mebp.arrays import Floats, Ints, real_numbers, sealed
from mebp.errors import InputError, UnreachableError
from mebp.inputs.limits import MAX_MATRIX_NODES, MAX_NODES
from mebp.problem.radio import NO_RADIO, Radio

#: Costs stay below 10 to this power, so that no sum of them overflows.
MAX_EXPONENT = 300
_REAL, _INTEGER = (float, Real), (int, Integral)  # the first of each is far quicker to test for


def alpha(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, _REAL) or not 0 < float(value) < math.inf:
        raise InputError(f"alpha must be a finite number above 0, not {value!r}.")
    return float(value)


def node(value: object, nodes: int, role: str) -> int:
    if isinstance(value, bool) or not isinstance(value, _INTEGER) or not 0 <= int(value) < nodes:
        raise InputError(f"{role} must be an integer from 0 to {nodes - 1}, not {value!r}.")
    return int(value)


def ids(values: Sequence[str] | None, nodes: int) -> tuple[str, ...] | None:
    if values is None:
        return None
    names = tuple(map(str, values))
    if len(names) != nodes:
        raise InputError(f"There are {len(names)} ids for {nodes} nodes.")
    if len(set(names)) < nodes:
        raise InputError(f"The id {Counter(names).most_common(1)[0][0]!r} is repeated.")
    return names


def points(values: Any, alpha: float, radio: Radio = NO_RADIO) -> Floats:
    """A private copy of the coordinates."""
    array = real_numbers(values, "Points")
    if array.ndim != 2 or array.shape[1] not in (2, 3) or not len(array):
        raise InputError(f"Points must have the shape (n, 2) or (n, 3), not {array.shape}.")
    if len(array) > MAX_NODES:
        raise InputError(f"{len(array):,} points are past the limit of {MAX_NODES:,}.")
    array = array.astype(np.float64, order="C")
    extent = 2 * (float(array.max()) - float(array.min()))
    if not math.isfinite(extent) and not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(array))[0, 0]
        raise InputError(f"Point {row} is {array[row].tolist()}. Coordinates must be finite.")
    if radio.levels and radio.max_range:  # even the shortest link is a whole step long
        extent = max(extent, radio.max_range / radio.levels)
    if extent > 1 and max(alpha, 2) * math.log10(extent) > MAX_EXPONENT:
        raise InputError(
            f"With alpha {alpha:g}, the costs between these points overflow. "
            "Give the coordinates in a larger unit."
        )
    return sealed(array)


def matrix(values: Any) -> Floats:
    """A private copy of the costs, with 0 on the diagonal."""
    array = real_numbers(values, "Costs")
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not len(array):
        raise InputError(f"A cost matrix must have the shape (n, n), not {array.shape}.")
    if len(array) > MAX_MATRIX_NODES:
        raise InputError(
            f"A matrix of {len(array):,} nodes is past the limit of {MAX_MATRIX_NODES:,}."
        )
    array = array.astype(np.float64, order="C")
    np.fill_diagonal(array, 0)
    if not array.min() >= 0:
        u, w = np.argwhere(~(array >= 0))[0]
        raise InputError(
            f"The cost from node {u} to node {w} is {array[u, w]}. "
            "Costs cannot be negative or NaN; write inf for no link."
        )
    limit = 10.0**MAX_EXPONENT
    if array.max() > limit and (huge := (array > limit) & (array < np.inf)).any():
        u, w = np.argwhere(huge)[0]
        raise InputError(
            f"The cost from node {u} to node {w} is above {limit:g}. Write inf for no link."
        )
    return sealed(array)


def unreachable(
    nodes: Ints, source: int, names: Sequence[str] | None, radio: Radio
) -> UnreachableError:
    origin, *lost = (repr(names[u]) if names else str(u) for u in (source, *nodes[:5]))
    more = f" and {len(nodes) - 5:,} more" if len(nodes) > 5 else ""
    advice = f" Raise max_range, which is {radio.max_range:g}." if radio.max_range else ""
    return UnreachableError(
        f"{'Nodes' if len(lost) > 1 else 'Node'} {', '.join(lost)}{more} cannot be reached "
        f"from the source, {origin}, by any path of links.{advice}"
    )
