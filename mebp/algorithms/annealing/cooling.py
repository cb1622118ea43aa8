"""Anneal a whole tree, a window at a time, from hot to cold."""

import math
from typing import NamedTuple

import numpy as np

from mebp.algorithms.annealing.adoption import adopt_at_random
from mebp.algorithms.annealing.framing import Frame, cut_out, new_frame, put_back
from mebp.algorithms.annealing.moves import anneal_window
from mebp.algorithms.annealing.network import Numbering, Topology, typical_cost
from mebp.algorithms.annealing.window import Window, new_window
from mebp.algorithms.anytime import AnytimeRun
from mebp.arrays import Floats, Ints
from mebp.compiling.jit import inner, kernel
from mebp.structures.costs import costs_between, total
from mebp.structures.linked_tree import LinkedTree, linked_tree, prune
from mebp.structures.random_bits import Random, below

# Temperatures, in units of a typical link's cost thereabouts
WARM, HOT, COLD = 0.4, 0.5, 0.1
#: From this share of a cooling on, each window ends in the best state that it has seen.
KEEP_BEST_FROM = 0.6
MOVES_A_SLOT = 6
ADOPTIONS_A_WINDOW = 300
WINDOWS_A_CALL = 16  # Python sees Ctrl-C and the clock only between calls
OFFERS = 8  # of its tree to the run, in the course of one cooling


class Entrant(NamedTuple):
    parent: Ints
    power: float
    senders: float  # the share of nodes that transmit


class Annealer:
    """Its trees are in the network's numbering. `until` is a limit on the run's progress."""

    def __init__(
        self, network: Topology, numbering: Numbering, first: Ints, run: AnytimeRun, random: Random
    ) -> None:
        self._network, self._numbering, self._run, self._random = network, numbering, run, random
        self._frame, self._window = new_frame(len(first)), new_window()
        if network.wanted.all():
            typical = linked_tree(network.costs, first).cost
        else:  # the first tree does not pass everywhere
            neighbours = network.near[:, 2].astype(np.int64)
            typical = costs_between(network.costs, np.arange(len(first)), neighbours)
        self._roots = np.sqrt(typical)

    def enter_as_it_is(self, parent: Ints) -> Entrant:
        return self._offer(linked_tree(self._network.costs, parent))

    def enter(self, parent: Ints, windows_a_sender: float, until: float) -> Entrant:
        """Prune `parent` and anneal it briefly, in place."""
        tree = linked_tree(self._network.costs, parent)
        prune(tree, self._network.wanted)
        return self._cool(tree, WARM, 4 + windows_a_sender * np.count_nonzero(tree.power), until)

    def reheat(self, entrant: Entrant, until: float) -> Entrant:
        """Anneal a copy, and return the better of the two."""
        tree = linked_tree(self._network.costs, entrant.parent.copy())
        return min(self._cool(tree, HOT, math.inf, until), entrant, key=lambda each: each.power)

    def _cool(self, tree: LinkedTree, hottest: float, windows: float, until: float) -> Entrant:
        network, run, random, roots = self._network, self._run, self._random, self._roots
        began, count, done, offers = run.progress, 0, 0.0, 1
        while done < 1 and began < until:
            step = int(min(WINDOWS_A_CALL, 1 + count // 4, windows - count + 1))
            heat, keep_best = COLD + (hottest - COLD) * (1 - done), done >= KEEP_BEST_FROM
            if len(network.costs.matrix):
                tries = step * ADOPTIONS_A_WINDOW
                adopt_at_random(network, tree, random, roots, tries, hottest * (1 - done) / 2)
            _visit(network, tree, self._frame, self._window, random, roots, step, heat, keep_best)
            count, run.steps = count + step, run.steps + step
            done = max(count / windows, (run.progress - began) / (until - began))
            if offers <= done * OFFERS < OFFERS - 1:
                offers += 1
                self._offer(tree)
            elif run.wants_offer():
                self._offer(tree)
        return self._offer(tree)

    def _offer(self, tree: LinkedTree) -> Entrant:
        power = total(tree.power)
        if power < self._run.best.total_power:
            self._run.offer(self._numbering.to_instance(tree.parent))
        return Entrant(tree.parent, power, np.count_nonzero(tree.power) / len(tree.power))


@kernel
def _visit(
    network: Topology,
    tree: LinkedTree,
    frame: Frame,
    window: Window,
    random: Random,
    roots: Floats,
    windows: int,
    heat: float,
    keep_best: bool,
) -> None:
    for _ in range(windows):
        cut_out(network, tree, frame, window, _random_centre(tree, random))
        temperature = heat * typical_cost(roots, frame.node[1 : window.slots])
        anneal_window(window, random, MOVES_A_SLOT * window.slots, temperature, keep_best)
        put_back(network, tree, frame, window, random)


@inner
def _random_centre(tree: LinkedTree, random: Random) -> int:
    """The critical child of a random transmitter: deep inside a disc there is nothing to gain."""
    n, u = len(tree.power), 0
    for _ in range(n):
        u = below(random, n)
        if tree.power[u] > 0:
            return int(tree.critical[u])
    return u
