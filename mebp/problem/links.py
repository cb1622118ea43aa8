"""The costs that a radio gives to the links between points."""

import math

import numpy as np

from mebp.arrays import Floats, read_only
from mebp.compiling.jit import kernel
from mebp.problem.radio import Radio
from mebp.problem.randomness import Stream, power_of_ten
from mebp.structures.costs import Costs, PathLoss, cost_at, squared_length

_ABSENT = read_only(np.empty((0, 0)))
#: Shadows are drawn for about this many pairs at a time. Stored rows depend on it.
_PAIRS_A_DRAW = 2**16


def of_matrix(matrix: Floats) -> Costs:
    return Costs(_ABSENT, matrix, PathLoss(0.0, 0.0, math.inf))


def of_points(points: Floats, alpha: float, radio: Radio) -> Costs:
    loss = PathLoss(alpha, radio.fixed_cost, radio.squared_range)
    if not radio.needs_matrix:
        return Costs(points, _ABSENT, loss)
    n, stream = len(points), Stream(f"{radio.key} shadowing")
    step = radio.max_range / radio.levels if radio.max_range and radio.levels else 0.0
    matrix, rows = np.zeros((n, n)), max(_PAIRS_A_DRAW // n, 1)
    for first in range(0, n, rows):
        last = min(first + rows, n)
        pairs = sum(range(first, last))
        shadows = np.ones(pairs)
        if radio.shadowing:
            decibels = radio.shadowing * stream.normal_pairs((pairs + 1) // 2).ravel()
            shadows = power_of_ten(decibels / (10 * alpha))
        _fill(matrix, first, last, points, loss, shadows, step)
    return of_matrix(read_only(matrix))


@kernel
def _fill(
    matrix: Floats,
    first: int,
    last: int,
    points: Floats,
    loss: PathLoss,
    shadows: Floats,
    step: float,
) -> None:
    """Price the links between each node from `first` to `last - 1` and the nodes before it."""
    pair, unlimited = 0, PathLoss(loss.alpha, loss.fixed_cost, np.inf)
    for u in range(first, last):
        for w in range(u):
            squared = squared_length(points, u, w) * shadows[pair] * shadows[pair]
            cost = cost_at(squared, loss)
            if step and cost < np.inf:
                length = step * max(1.0, np.ceil(math.sqrt(squared) / step - 1e-9))
                cost = cost_at(length * length, unlimited)
            matrix[u, w] = matrix[w, u] = cost
            pair += 1
