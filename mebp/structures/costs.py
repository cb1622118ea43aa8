"""The cost of a link. Every algorithm gets it from here, so equal costs are equal to the bit."""

import math
from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats, Ints
from mebp.compiling.jit import inner, kernel

#: No link that exists costs more.
DEAREST = float(np.finfo(np.float64).max)


class PathLoss(NamedTuple):
    """How a link's cost follows from its length. It never falls as the length grows."""

    alpha: float
    fixed_cost: float
    squared_range: float


class Costs(NamedTuple):
    """Points of shape (n, 2) or (n, 3), or a matrix of shape (n, n). The other one is empty."""

    points: Floats
    matrix: Floats
    loss: PathLoss


@inner
def cost_at(squared: float, loss: PathLoss) -> float:
    """The cost at a squared distance. The usual exponents avoid `pow`, which varies by system."""
    if loss.alpha == 2:
        cost = squared
    elif loss.alpha == 4:
        cost = squared * squared
    elif loss.alpha == 3:
        cost = squared * math.sqrt(squared)
    elif loss.alpha == 1:
        cost = math.sqrt(squared)
    else:
        cost = math.pow(squared, loss.alpha / 2)
    return cost + loss.fixed_cost if squared <= loss.squared_range else np.inf


@inner
def squared_length(points: Floats, u: int, w: int) -> float:
    squared = 0.0
    for axis in range(points.shape[1]):
        gap = points[u, axis] - points[w, axis]
        squared += gap * gap
    return squared


@inner
def link_cost(costs: Costs, u: int, w: int) -> float:
    """Between two different nodes."""
    if len(costs.matrix):
        return float(costs.matrix[u, w])
    return cost_at(squared_length(costs.points, u, w), costs.loss)


@kernel
def costs_between(costs: Costs, senders: Ints, receivers: Ints) -> Floats:
    result = np.empty(len(senders))
    for i in range(len(senders)):
        u, w = senders[i], receivers[i]
        result[i] = link_cost(costs, u, w) if u != w else 0.0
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
