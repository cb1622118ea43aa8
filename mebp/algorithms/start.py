"""What every search does first: check its starting tree, and list who reaches whom under it."""

from weakref import WeakKeyDictionary

from numpy.typing import ArrayLike

from mebp.arrays import Ints
from mebp.errors import InputError
from mebp.limits import MAX_REACH
from mebp.problem.checking import as_tree
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution
from mebp.structures.reach import Reach, reach_of

Start = Solution | ArrayLike

_listed: WeakKeyDictionary[Solution, tuple[Instance, Reach]] = WeakKeyDictionary()


def checked_start(instance: Instance, start: Start) -> Solution:
    """The starting tree, with the powers that it has in this instance."""
    return Solution.from_parents(instance, start.parent if isinstance(start, Solution) else start)


def prepare(instance: Instance, start: Start) -> Reach:
    """The reach lists. Those of a Solution are kept, so searches from one start share the work."""
    if not isinstance(start, Solution):
        return _list_reach(instance, as_tree(instance, start))
    if (known := _listed.get(start)) is None or known[0] is not instance:
        known = _listed[start] = instance, _list_reach(instance, as_tree(instance, start.parent))
    return known[1]


def _list_reach(instance: Instance, parent: Ints) -> Reach:
    links = instance.spatial_index if instance.matrix is None else instance.matrix
    room = 8 * instance.nodes
    while not (reach := reach_of(links, parent, room)):
        if room >= MAX_REACH:
            raise InputError(
                f"Under the starting tree, over {MAX_REACH:,} pairs of nodes reach each other. "
                "Start from a tree with shorter links, such as BIP's."
            )
        room = min(4 * room, MAX_REACH)
    return reach
