"""After the iterated local optimisation of Kang and Poovendran."""

from functools import cache

import numpy as np

from mebp.algorithms.anytime import AnytimeRun, small_instances
from mebp.algorithms.less import Descent
from mebp.algorithms.start import Start
from mebp.arrays import Ints
from mebp.compiling.jit import kernel
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.costs import Costs, link_cost
from mebp.structures.parents import mark_subtree
from mebp.structures.random_bits import Random, below, seeded

DESCENTS = 200  # at an effort of 1
#: `less` mostly undoes a single change. So the tries change 1, 2, ... and this many edges in turn.
MOST_EDGES = 12


def ilo(
    instance: Instance,
    start: Start,
    *,
    seed: int = 0,
    effort: float = 1,
    budget: float | None = None,
) -> Solution:
    """Run `less`; then keep changing random edges, running it anew and taking the better tree.

    Parameters
    ----------
    instance
        The network, with its source and destinations.
    start
        The tree to improve, as a Solution or an array of parents. It is left as it is.
    seed
        Without a `budget`, the same seed gives the same tree.
    effort
        An effort of 1 is 200 runs of `less`.
    budget
        Seconds to run for, in place of an `effort`.

    Returns
    -------
    Solution
        A tree that is no worse than `start`, with a `trace` of the improvements.

    >>> network = Instance.from_points([[0, 0], [1, 0], [2, 0], [3, 0]])
    >>> ilo(network, [-1, 0, 0, 0]).parent.tolist()
    [-1, 0, 1, 2]
    """
    _load_kernels()
    run = AnytimeRun(instance, start, DESCENTS * float(effort), budget)
    if instance.nodes > 2:  # or else there is only one tree
        _search(instance, run, seeded(seed))
    return run.result()


@cache
def _load_kernels() -> None:
    """Before any clock starts."""
    for instance, start in small_instances():
        _search(instance, AnytimeRun(instance, start, 2, None), seeded(0))


def _search(instance: Instance, run: AnytimeRun, random: Random) -> None:
    descent, parent = Descent(instance), run.best.parent.copy()
    while not run.is_over:
        for _ in descent.steps(parent):
            run.offer(parent)
            if run.is_over:
                return
        parent = run.best.parent.copy()
        for _ in range(1 + run.steps % MOST_EDGES):
            change_edge(instance.link_costs, parent, random)
        run.steps += 1


@kernel
def change_edge(costs: Costs, parent: Ints, random: Random) -> None:
    """Give a random node another parent: the cheapest of a random half of those that can be."""
    n = len(parent)
    w, inside, least = below(random, n), np.empty(n, np.bool_), np.inf
    old = parent[w]
    mark_subtree(parent, w, inside, np.empty(n, np.bool_))
    for f in range(n):
        if f != old and not inside[f] and below(random, 2) and link_cost(costs, f, w) < least:
            parent[w], least = f, link_cost(costs, f, w)
