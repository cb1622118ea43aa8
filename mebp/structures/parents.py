"""Questions to a tree that is only an array of parents, and one change to it. Each is a pass."""

from mebp.arrays import Flags, Ints
from mebp.compiling.jit import inner
from mebp.structures.costs import Costs, link_cost


@inner
def mark_subtree(parent: Ints, root: int, inside: Flags, known: Flags) -> None:
    """Set `inside` for `root` and all below it, and clear it elsewhere. `known` is scratch."""
    for w in range(len(parent)):
        inside[w], known[w] = w == root, w == root or parent[w] < 0
    for w in range(len(parent)):
        top = w
        while not known[top]:
            top = parent[top]
        x = w
        while x != top:
            inside[x], known[x], x = inside[top], True, parent[x]


@inner
def adopt_within(costs: Costs, parent: Ints, u: int, level: float, spared: Flags) -> int:
    """Make `u` the parent of all within `level` but its ancestors, and count the new children."""
    for w in range(len(parent)):
        spared[w] = False
    ancestor, adopted = u, 0
    while ancestor >= 0:
        spared[ancestor], ancestor = True, parent[ancestor]
    for w in range(len(parent)):
        if not spared[w] and link_cost(costs, u, w) <= level:
            adopted += parent[w] != u
            parent[w] = u
    return adopted
