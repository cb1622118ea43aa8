"""Bound a subproblem from below: solve its linear program, add the cuts it violates, repeat."""

import time
from dataclasses import dataclass

import numpy as np

from mebp.algorithms.exact.covering import CoveringProgram
from mebp.algorithms.exact.cuts import NOISE, Cut, violated_cuts
from mebp.algorithms.exact.levels import Levels
from mebp.arrays import Flags, Floats
from mebp.problem.instance import Instance


@dataclass(frozen=True)
class Subproblem:
    """The trees that use only these levels. None of them costs less than `bound`."""

    bound: float
    levels: Levels
    cuts: list[Cut]  # those to start its linear program with

    def __lt__(self, other: "Subproblem") -> bool:
        return self.bound < other.bound


@dataclass(frozen=True)
class Relaxation:
    """A fractional tree, and what it shows about the real ones."""

    bound: float
    shares: Floats  # how much of each level it uses
    bound_using: Floats  # for each level, a bound on the trees that use it
    tight_cuts: list[Cut]


def relax(
    network: Instance, problem: Subproblem, cutoff: float, deadline: float
) -> Relaxation | None:
    """The subproblem's relaxation, or None if it holds no tree cheaper than `cutoff`."""
    costs, levels, bound = network.link_costs.matrix, problem.levels, problem.bound
    program = CoveringProgram(levels, cutoff)
    cuts: list[Cut] = []
    rows = np.zeros((0, len(levels.power)), dtype=np.bool_)
    fresh = problem.cuts
    while True:
        fresh_rows = _entering(costs, levels, fresh)
        if not fresh_rows.any(axis=1).all():
            return None
        program.require(fresh_rows)
        cuts, rows = cuts + fresh, np.vstack([rows, fresh_rows])

        shares, prices = program.solve(deadline)
        bound_using = _bound_using(levels, rows, prices)
        bound = max(bound, bound_using.min(), levels.least(levels.power).sum())
        if bound >= cutoff:
            return None

        known = set(cuts)  # an inexact solve may violate these too, and must not make us loop
        fresh = [cut for cut in violated_cuts(network, levels, shares) if cut not in known]
        if not fresh or time.monotonic() >= deadline:
            tight = np.flatnonzero((rows * shares).sum(axis=1) < 1 + NOISE)
            return Relaxation(bound, shares, bound_using, [cuts[i] for i in tight])


def _entering(costs: Floats, levels: Levels, cuts: list[Cut]) -> Flags:
    """For each cut, the levels at which a node outside it reaches into it."""
    needed = np.empty((len(cuts), len(costs)))
    for power, cut in zip(needed, cuts, strict=True):
        inside = np.array(cut)
        power[:] = costs[:, inside].min(axis=1)
        power[inside] = np.inf
    return levels.power >= needed[:, levels.node]


def _bound_using(levels: Levels, rows: Flags, prices: Floats) -> Floats:
    """For each level, the Lagrangian bound on the trees that use it.

    Charge every cut's price up front, and refund it to each level that enters the cut. No
    tree costs more for that, and the nodes can now choose their levels independently.
    This holds for any prices of 0 or more, so no proof rests on the LP solver's accuracy.
    """
    net = levels.power - np.einsum("c,cl->l", prices, rows)
    cheapest = levels.least(net)
    bounds: Floats = prices.sum() + cheapest.sum() + (net - cheapest[levels.node])
    return bounds
