"""The cost of a link. Every algorithm gets it from here, so equal costs are equal to the bit."""

import math
from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints
from mebp.compiling.jit import inner, kernel


class Costs(NamedTuple):
    """Points of shape (n, 2) or (n, 3), or a matrix of shape (n, n). The other one is empty."""

    points: Floats
    matrix: Floats
    alpha: float


@inner
def cost_at(squared: float, alpha: float) -> float:
    """The cost at a squared distance. The usual exponents avoid `pow`, which varies by system."""
    if alpha == 2:
        return squared
    if alpha == 4:
        return squared * squared
    if alpha == 3:
        return squared * math.sqrt(squared)
    if alpha == 1:
        return math.sqrt(squared)
    return math.pow(squared, alpha / 2)


@inner
def link_cost(costs: Costs, u: int, w: int) -> float:
    if len(costs.matrix):
        return float(costs.matrix[u, w])
    squared = 0.0
    for axis in range(costs.points.shape[1]):
        gap = costs.points[u, axis] - costs.points[w, axis]
        squared += gap * gap
    return cost_at(squared, costs.alpha)


@kernel
def costs_between(costs: Costs, senders: Ints, receivers: Ints) -> Floats:
    result = np.empty(len(senders))
    for i in range(len(senders)):
        result[i] = link_cost(costs, senders[i], receivers[i])
    return result


@kernel
def powers_of(costs: Costs, parent: Ints) -> Floats:
    """Each node's power: the cost to its dearest child."""
    power = np.zeros(len(parent))
    for w, u in enumerate(parent):
        if u >= 0:
            power[u] = max(power[u], link_cost(costs, u, w))
    return power


@kernel
def total(power: Floats) -> float:
    """The sum in node order, which is the same on every machine."""
    result = 0.0
    for value in power:
        result += value
    return result
