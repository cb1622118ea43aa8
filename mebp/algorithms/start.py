"""What every search does first: check its starting tree, and list who reaches whom under it."""

from numpy.typing import ArrayLike

from mebp.arrays import Ints
from mebp.checking import as_tree
from mebp.errors import InputError
from mebp.instance import Instance, checked
from mebp.limits import MAX_REACH
from mebp.solution import Solution
from mebp.structures.reach import Reach, reach_of_matrix, reach_of_points

Start = Solution | ArrayLike


def prepare(instance: Instance, start: Start) -> Reach:
    """The reach lists. A Solution remembers them, so searches from one start share the work."""
    checked(instance)
    if not isinstance(start, Solution):
        return _list_reach(instance, as_tree(instance, start))
    if instance not in start._reach:
        start._reach[instance] = _list_reach(instance, as_tree(instance, start.parent))
    return start._reach[instance]


def _list_reach(instance: Instance, parent: Ints) -> Reach:
    room = 8 * instance.nodes
    while True:
        if instance.matrix is None:
            fits, reach = reach_of_points(instance._index, parent, room)
        else:
            fits, reach = reach_of_matrix(instance.matrix, parent, room)
        if fits:
            return reach
        if room >= MAX_REACH:
            raise InputError(
                f"Under the starting tree, over {MAX_REACH:,} pairs of nodes reach each other. "
                "Start from a tree with shorter links, such as BIP's."
            )
        room = min(4 * room, MAX_REACH)
