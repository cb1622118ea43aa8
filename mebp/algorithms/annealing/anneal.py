"""Our own search: a race between trees with different large discs.

Whether a disc pays shows only once the tree around it is annealed. So many trees enter, and each
is annealed briefly. Round by round the field shrinks, and those that stay are annealed for longer.
"""

from functools import cache

import numpy as np

from mebp.algorithms.annealing.cooling import Annealer, Entrant
from mebp.algorithms.annealing.discs import drafts
from mebp.algorithms.annealing.network import Numbering, list_neighbours, renumber
from mebp.algorithms.anytime import AnytimeRun, small_instances
from mebp.algorithms.bip import bip
from mebp.algorithms.less import Descent
from mebp.algorithms.start import Start
from mebp.arrays import Ints
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.random_bits import seeded

# How far the run may have come by the end of each stage
PLAIN_TREE_BY, LESS_BY, ENTRIES_BY = 0.15, 0.25, 0.35
#: Beyond this many nodes, `less` gets too little done in its share of the run. It then needs a
#: long hop as a reason to try, and keeps to large gains. Both are shares of the total power.
LESS_UP_TO, LONG_HOP, LARGE_GAIN = 2_000, 0.01, 0.001
#: Beyond this many, it also keeps to the moves of a sample of the nodes.
ALL_RAISERS_UP_TO, SAMPLE = 8_000, 400
LARGEST_FIELD = 81
ONE_IN = 3  # of a round's entrants stays for the next

#: What longer annealing will still save, as a share of the total, if every node is a transmitter.
#: Without it, trees of many small transmitters would drop out before they had caught up.
PROMISE = 0.08


def anneal(
    instance: Instance,
    start: Start,
    *,
    seed: int = 0,
    effort: float = 1,
    budget: float | None = None,
) -> Solution:
    """Our strongest heuristic: simulated annealing, with a search for the large discs that pay.

    Its time is in proportion to `effort`, and its tree then depends on `seed` alone. Given a
    `budget`, it runs for that many seconds instead. It is never worse than `start`.

    >>> network = Instance.from_points([[0, 0], [3, 0], [0, 4], [5, 0]])
    >>> anneal(network, [-1, 0, 0, 0]).total_power
    20.0
    """
    load_kernels()
    n = instance.nodes
    windows = min(45 * n, 2_000 + 6 * n, 30_000 + n)
    run = AnytimeRun(instance, start, windows * float(effort), budget)
    if n > 2 and run.best.total_power > 0:  # or else no tree is better
        _search(instance, run, seed)
    return run.result()


@cache
def load_kernels() -> None:
    """Before any clock starts."""
    for instance, start in small_instances():
        _search(instance, AnytimeRun(instance, start, 200, None), 0)


def _search(instance: Instance, run: AnytimeRun, seed: int) -> None:
    """Setting up a large network can use up a short budget, so each step looks at the clock."""
    start, tree = run.best.parent.copy(), bip(instance).parent
    run.offer(tree)
    if run.is_over:
        return
    network, numbering = renumber(instance)
    for _ in list_neighbours(instance, network):
        if run.is_over:
            return
    random, tree = seeded(seed), numbering.to_network(tree)
    annealer = Annealer(network, numbering, tree, run, random)
    plain = annealer.enter(tree, windows_a_sender=0.1, until=PLAIN_TREE_BY)
    _expand(instance, run, start, numbering)
    if run.is_over:
        return
    field = [plain, annealer.enter_as_it_is(numbering.to_network(start))]
    for tree in drafts(network, plain.parent, run, random):
        entrant = annealer.enter(tree, windows_a_sender=0.4, until=1)
        field = _leaders([*field, entrant], LARGEST_FIELD, PROMISE)
        if run.progress >= ENTRIES_BY:
            break
    _race(annealer, run, field)


def _expand(instance: Instance, run: AnytimeRun, parent: Ints, numbering: Numbering) -> None:
    """`less` sees past any number of near neighbours, and so finds the hops between clusters."""
    n, best = instance.nodes, run.best
    if n <= LESS_UP_TO:
        descent = Descent(instance)
    elif best.power.max() >= LONG_HOP * best.total_power:
        dearest = np.argsort(best.power, kind="stable")[-SAMPLE // 8 :]
        sample = np.union1d(dearest, numbering.ids[: n : n // SAMPLE])
        descent = Descent(instance, sample if n > ALL_RAISERS_UP_TO else None, LARGE_GAIN)
    else:
        return
    for _ in descent.steps(parent):
        run.steps += 10 + n // 10_000
        if run.progress >= LESS_BY:
            break
    run.offer(parent)


def _race(annealer: Annealer, run: AnytimeRun, field: list[Entrant]) -> None:
    """Successive halving, though by thirds. The rounds share the rest of the run equally."""
    sizes = [max(len(field) // ONE_IN, 1)]
    while sizes[-1] > 1:
        sizes.append(max(sizes[-1] // ONE_IN, 1))

    for done, size in enumerate(sizes):
        field = _leaders(field, size, PROMISE / 2**done)
        began = run.progress
        share = (1 - began) / (len(sizes) - done) / size
        for i, entrant in enumerate(field):
            if run.is_over:
                return
            field[i] = annealer.reheat(entrant, until=began + (i + 1) * share)


def _leaders(field: list[Entrant], count: int, promise: float) -> list[Entrant]:
    return sorted(field, key=lambda each: each.power * (1 - promise * each.senders))[:count]
