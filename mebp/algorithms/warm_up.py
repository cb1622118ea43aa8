"""Call the kernels once, so that compiling or loading them is never part of a timing."""

from collections.abc import Iterable

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.exact import ANNEALED_START_FROM
from mebp.inputs.limits import MAX_NODES
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution, check


def warm_up(names: Iterable[str] = BUILT_INS, nodes: int = MAX_NODES) -> None:
    """Those of BIP, of checking, and of these built-ins on instances of up to `nodes`."""
    algorithms = [BUILT_INS[name] for name in names]
    if nodes >= ANNEALED_START_FROM and BUILT_INS["optimal"] in algorithms:
        algorithms.append(BUILT_INS["anneal"])
    points = [[0, 0], [1, 0], [2, 0]]
    Instance.from_points(points, max_range=1, levels=1)
    for instance in (
        Instance.from_points(points, max_range=2, destinations=[1]),
        Instance.from_costs([[0, 1], [1, 0]]),
    ):
        start = BUILT_INS["bip"].unchecked(instance)
        check(instance, Solution.from_parents(instance, start.parent))
        for algorithm in algorithms:
            algorithm.unchecked(instance, *[start] * algorithm.is_search)
        instance.neighbours(0, 1.0)
        instance.cost(0, 1)
