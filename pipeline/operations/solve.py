"""Algorithms on one instance, run as on a worker, with their trees handed back."""

from collections.abc import Iterable
from functools import cache, partial
from math import inf
from pathlib import Path
from typing import NamedTuple

from mebp import Solution
from mebp.errors import InputError
from mebp.files.network import Network
from pipeline.plan.algorithms import Algorithm, resolve
from pipeline.plan.code import gather
from pipeline.plan.series import Series
from pipeline.plan.work import Batch, Failure, Setup, Task
from pipeline.worker.sandbox import Sandbox


class Solved(NamedTuple):
    trees: dict[str, Solution]
    seconds: dict[str, float]
    failures: dict[str, Failure]


def algorithms_here(names: Iterable[str]) -> list[Algorithm]:
    """BIP and the named algorithms, with users' files taken from the working folder."""
    return resolve(names, cache(partial(gather, home=Path())))


def solve_one(setup: Setup, series: Series, replicate: int, network: Network | None) -> Solved:
    if setup.timeout is not None and not 0 < setup.timeout < inf:
        raise InputError(f"The timeout is a number of seconds above 0, not {setup.timeout:g}.")
    for algorithm in setup.algorithms:
        algorithm.require_fit(series.nodes)
    names = [algorithm.name for algorithm in setup.algorithms]
    batch = Batch(series, range(replicate, replicate + 1), tuple(range(len(names))))
    with Sandbox(setup) as sandbox:
        outcome = sandbox.run_on(network, Task([batch], keep_trees=True))
    return Solved(
        {names[number]: tree for number, (tree, _) in outcome.trees.items()},
        {names[number]: seconds for number, (_, seconds) in outcome.trees.items()},
        {names[trial.algorithm]: failure for trial, failure in outcome.failures.items()},
    )
