"""Sets of numbers below 63, each in one integer. Leaving out the sign bit rules out overflow."""

from mebp.compiling.jit import inner
from mebp.compiling.numba_internals import trailing_zeros

Set = int
CAPACITY = 63


@inner
def has(members: Set, member: int) -> bool:
    return bool(members >> member & 1)


@inner
def take(members: Set) -> tuple[int, Set]:
    """The lowest member, and the others. There must be one."""
    return trailing_zeros(members) & 63, members & (members - 1)
