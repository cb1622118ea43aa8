"""Algorithms on one instance, run as on a worker, with their trees handed back."""

from math import inf
from typing import NamedTuple

from mebp import Solution
from mebp.files.network import Network
from pipeline.plan.series import Series
from pipeline.plan.work import Batch, Failure, Setup, Task
from pipeline.worker.sandbox.sandbox import Sandbox


class Solved(NamedTuple):
    trees: dict[str, Solution]
    total_seconds: dict[str, float]
    failures: dict[str, Failure]
    notes: set[str]


def solve_one(
    setup: Setup,
    series: Series,
    network: Network | None,
    replicate: int = 0,
    repeat: int = 0,
    timeout: float | None = None,
) -> Solved:
    for algorithm in setup.algorithms:
        algorithm.require_fit(series, timeout)
    names = [algorithm.name for algorithm in setup.algorithms]
    one = range(replicate, replicate + 1)
    batches = [Batch(series, one, group, repeat, timeout) for group in setup.groups()]
    with Sandbox(setup) as sandbox:
        outcome = sandbox.run_on(network, Task(batches, seconds=inf, keep_trees=True))
    found = sorted(outcome.trees.items())
    return Solved(
        {names[number]: tree for number, (tree, _) in found},
        {names[number]: seconds for number, (_, seconds) in found},
        {names[trial.algorithm]: failure for trial, failure in outcome.failures.items()},
        outcome.notes,
    )
