"""Call every kernel once, so that compiling or loading it is never part of a timing."""

import mebp
from mebp.checking import check


def warm_up() -> None:
    for instance in (
        mebp.Instance.from_points([[0, 0], [1, 0]]),
        mebp.Instance.from_costs([[0, 1], [1, 0]]),
    ):
        start = mebp.bip(instance)
        for search in (mebp.sweep, mebp.sweep_critical, mebp.bus):
            check(instance, search(instance, start), start)
        instance.neighbours(0, 1.0)
        instance.cost(0, 1)
        mebp.Solution.from_parents(instance, start.parent)
