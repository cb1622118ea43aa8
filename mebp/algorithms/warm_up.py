"""Call the kernels once, so that compiling or loading them is never part of a timing."""

from collections.abc import Iterable
from functools import partial

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.exact import ANNEALED_START_FROM
from mebp.compiling.parallel import Progress, load_or_compile, show_progress
from mebp.inputs.limits import MAX_NODES
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution, check

_LINE = [[0, 0], [1, 0], [2, 0]]


def warm_up(
    names: Iterable[str] = BUILT_INS, nodes: int = MAX_NODES, progress: Progress = show_progress
) -> None:
    """Those of BIP, of checking, and of these built-ins on instances of up to `nodes`.

    While any are compiled, `progress` is told how many parts are done, and of how many.
    """
    wanted = {"bip", *names}
    if "optimal" in wanted and nodes >= ANNEALED_START_FROM:
        wanted.add("anneal")
    if "anneal" in wanted:
        wanted.add("less")  # a part of it, which another core can compile meanwhile
    # Jobs that stand next to each other run side by side, and so should share few kernels.
    order = sorted(wanted, key=lambda name: (name not in ("anneal", "bip"), name))
    jobs = [partial(_solve, name, has_points) for has_points in (True, False) for name in order]
    load_or_compile([*jobs, _use_instances], progress)


def _solve(name: str, has_points: bool) -> None:
    if has_points:
        instance = Instance.from_points(_LINE, destinations=[2])
    else:
        instance = Instance.from_costs([[0, 1, 4], [1, 0, 1], [4, 1, 0]], destinations=[2])
    algorithm = BUILT_INS[name]
    settings = {"effort": 1e-9} if algorithm.is_anytime else {}
    check(instance, algorithm.unchecked(instance, *[[-1, 0, 1]] * algorithm.is_search, **settings))


def _use_instances() -> None:
    Instance.from_points(_LINE, max_range=1, levels=1)
    instance = Instance.from_points(_LINE, max_range=1)
    check(instance, Solution.from_parents(instance, [-1, 0, 1]))
    instance.neighbours(0, 1.0)
    instance.cost(0, 1)
