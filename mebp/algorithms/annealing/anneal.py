"""Our own search: a race between trees with different large discs, and different relays.

Whether a disc pays shows only once the tree around it is annealed. So many trees enter, and each
is annealed briefly. Round by round the field shrinks, and those that stay are annealed for longer.
"""

from functools import cache
from itertools import chain

import numpy as np

from mebp.algorithms.annealing.cooling import Annealer, Entrant
from mebp.algorithms.annealing.discs import drafts
from mebp.algorithms.annealing.network import list_neighbours, renumber
from mebp.algorithms.annealing.regrowing import regrown
from mebp.algorithms.annealing.shifting import shift_discs
from mebp.algorithms.anytime import AnytimeRun, small_instances
from mebp.algorithms.less import Descent
from mebp.algorithms.multicast import widened
from mebp.algorithms.paths import mipf
from mebp.algorithms.start import Start, narrowed
from mebp.arrays import Ints
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.random_bits import seeded
from mebp.structures.sums import LEAST_GAIN

# How far the run may have come by the end of each stage
PLAIN_TREE_BY, LESS_BY, ENTRIES_BY, SHIFTS_BY = 0.15, 0.25, 0.35, 0.8
#: Beyond this many nodes, `less` gets too little done in its share of the run. It then needs a
#: long hop as a reason to try, and keeps to large gains. Both are shares of the total power.
LESS_UP_TO, LONG_HOP, LARGE_GAIN = 2_000, 0.01, 0.001
#: Beyond this many, it also keeps to the moves of a sample of the nodes.
ALL_RAISERS_UP_TO, SAMPLE = 8_000, 400
#: Beyond this many, a multicast tree takes too long to grow again for each entrant.
REGROW_UP_TO = 20_000
#: Under a radio, discs count as wide if a transmitter has this many children on average.
WIDE = 5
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

    On a multicast it also chooses the relays, among all the nodes.

    Parameters
    ----------
    instance
        The network, with its source and destinations.
    start
        The tree to improve, as a Solution or an array of parents. It is left as it is.
    seed
        Without a `budget`, the same seed gives the same tree.
    effort
        The time is in proportion to this.
    budget
        Seconds to run for, in place of an `effort`.

    Returns
    -------
    Solution
        A tree that is no worse than `start`, with a `trace` of the improvements.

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
        _search(instance, AnytimeRun(instance, start, 40, None), 0)
        shift_discs(instance, AnytimeRun(instance, start, 3, None), seeded(0), until=1)


def load_later_kernels() -> None:
    """Begin after the first stage, so that one core compiles the others while one compiles that."""
    instance, start = next(small_instances())
    run = AnytimeRun(instance, start, 100, None)
    run.steps = int(100 * PLAIN_TREE_BY) + 1
    _search(instance, run, 0)


def _search(instance: Instance, run: AnytimeRun, seed: int) -> None:
    """Setting up a large network can use up a short budget, so each step looks at the clock."""
    start, tree = run.best.parent.copy(), mipf(instance).parent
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
    start = _expand(instance, run, start)
    if run.is_over:
        return
    field = [plain, annealer.enter_as_it_is(numbering.to_network(start))]
    trees = drafts(network, plain.parent, run, random)
    if instance.is_multicast and instance.nodes <= REGROW_UP_TO:
        rerouted = map(numbering.to_network, regrown(instance, run, random))
        trees = chain.from_iterable(zip(trees, rerouted, strict=False))
    for tree in trees:
        entrant = annealer.enter(tree, windows_a_sender=0.4, until=1)
        field = _leaders([*field, entrant], LARGEST_FIELD, PROMISE)
        if run.progress >= ENTRIES_BY:
            break
    children = np.count_nonzero(run.best.parent >= 0)
    if instance.radio and WIDE * run.best.transmitters <= children <= ALL_RAISERS_UP_TO:
        shift_discs(instance, run, random, until=SHIFTS_BY)
        field.append(annealer.enter_as_it_is(numbering.to_network(run.best.parent)))
    _race(annealer, run, field)


def _expand(instance: Instance, run: AnytimeRun, start: Ints) -> Ints:
    """`less` sees past any number of near neighbours, and so finds the hops between clusters."""
    n, best = 1 + int(np.count_nonzero(start >= 0)), run.best
    if n > LESS_UP_TO and best.power.max() < LONG_HOP * best.total_power:
        return start
    nodes, network, tree = narrowed(instance, start)
    parent, sample = tree.parent.copy(), None
    if n > ALL_RAISERS_UP_TO:
        dearest = np.argsort(best.power[nodes], kind="stable")[-SAMPLE // 8 :]
        spread_out = network.spatial_index.tree.ids if network.is_geometric else np.arange(n)
        sample = np.union1d(dearest, spread_out[:: n // SAMPLE])
    descent = Descent(network, sample, LEAST_GAIN if n <= LESS_UP_TO else LARGE_GAIN)
    for _ in descent.steps(parent):
        run.steps += 10 + n // 10_000
        if run.progress >= LESS_BY:
            break
    found = Solution.from_parents(instance, widened(instance, nodes, parent)).parent
    run.offer(found)
    return found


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
