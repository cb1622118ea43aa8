"""Call the kernels once, so that compiling or loading them is never part of a timing."""

from collections.abc import Iterable
from functools import partial

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.exact import ANNEALED_START_FROM
from mebp.compiling.parallel import Job, Progress, load_or_compile, show_progress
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
    # Jobs that run side by side should share few kernels, or one waits for the other.
    jobs: list[Job] = [partial(_solve, "bip", has_points=True)]
    if "anneal" in wanted:
        from mebp.algorithms.annealing.anneal import load_kernels, load_later_kernels

        jobs += [load_kernels, load_later_kernels]
        wanted |= {"mipf", "ilo"}  # it uses their kernels
    jobs += [partial(_solve, name, has_points=False) for name in sorted(wanted, reverse=True)]
    jobs += [_use_instances, *(partial(_solve, name, has_points=True) for name in sorted(wanted))]
    load_or_compile(jobs, progress)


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
