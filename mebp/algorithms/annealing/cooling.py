"""Anneal a whole tree, a window at a time."""


from mebp.algorithms.annealing.framing import Frame, cut_out, put_back
from mebp.algorithms.annealing.moves import anneal_window
from mebp.algorithms.annealing.network import Network
from mebp.algorithms.annealing.window import Window
from mebp.arrays import Floats
from mebp.compiling.jit import kernel
from mebp.structures.linked_tree import LinkedTree
from mebp.structures.random_bits import Random, below


@kernel
def cool(
    network: Network,
    tree: LinkedTree,
    frame: Frame,
    window: Window,
    random: Random,
    scale: Floats,
    windows: int,
    first: float,
    last: float,
    hot: float,
    T,
) -> None:
    n = len(scale)
    for i in range(windows):
        done = first + (last - first) * i / windows
        centre = below(random, n)
        for _ in range(n):
            if tree.power[centre] > 0:
                centre = tree.critical[centre]
                break
            centre = below(random, n)
        cut_out(network, tree, frame, window, centre, T)
        typical = 0.0
        for u in frame.node[1 : window.size]:
            typical += scale[u] / (window.size - 1)
        heat = T[13] + (hot - T[13]) * (1 - done)
        anneal_window(
            window, random, int(T[12] * window.size), heat * typical * typical, done > T[14], T
        )
        put_back(network, tree, frame, window, random, T)
