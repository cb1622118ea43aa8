"""What an experiment would cost, from a short calibration on this machine."""

import os
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from math import inf, log
from pathlib import Path
from time import monotonic

from mebp.algorithms.names import Call
from pipeline.experiment.loading import ExperimentLike
from pipeline.operations.preparing import Names, prepare
from pipeline.plan.algorithms import is_current
from pipeline.plan.chains import Chain
from pipeline.plan.plan import Plan
from pipeline.plan.replicates import as_bits
from pipeline.plan.steps import BuiltInStep, ProgramStep
from pipeline.plan.work import Batch, Task
from pipeline.store.inventory import take_inventory
from pipeline.worker.sandbox.sandbox import Sandbox

#: What a row of results takes on disk: a little over what `benchmarks/scale.py` measures.
ROW_BYTES = 25
_TRACE_BYTES, _NODE_BYTES = 500, 2  # of a trace, and of each node of a stored tree
_LARGEST_TRIED, _MOST_TRIED = 100_000, 12  # nodes, and algorithms
_TIMEOUT, _SECONDS_EACH, _SECONDS_IN_ALL = 3.0, 0.1, 10.0
#: Beyond the largest size tried, time grows as this power of the size. Caches make it above 1.
_GROWTH = 1.25


@dataclass(frozen=True)
class Estimate:
    folder: Path
    algorithms: list[str]
    sizes: dict[tuple[str, int], int]
    """The number of instances of each layout and size."""
    readings: list[str]
    """How each network file was read, and any warnings."""
    instances: int
    instances_done: int
    rows: int
    rows_done: int
    stale_rows: int
    damaged_files: list[Path]
    core_hours: float
    is_lower_bound: bool
    """Some algorithm failed in the calibration, or took longer than it could wait."""
    disk_bytes: int


def estimate(
    experiment: ExperimentLike,
    out: str | os.PathLike[str] | None = None,
    *,
    only: Names | None = None,
    shard: tuple[int, int] | None = None,
) -> Estimate:
    """Say what `run` has left to do, and what that would cost. This writes nothing.

    Parameters
    ----------
    experiment, out, only, shard
        As for `run`.

    Returns
    -------
    Estimate
        The instances and rows, how many are done, and the core-hours and bytes that the rest take.

    Examples
    --------
    ::

        estimate("paper").core_hours
    """
    whole, plan, folder, _ = prepared = prepare(experiment, out, only, shard)
    inventory = take_inventory(folder, partial(is_current, algorithms=whole.algorithms))
    batches, _ = prepared.work_left(inventory)
    seconds, is_lower_bound = _calibrate(plan, batches) if batches else (0.0, False)
    rows_left = sum(batch.rows for batch in batches)
    new = (n for digest, n in plan.networks.items() if not (folder.networks / digest).exists())
    sizes: dict[tuple[str, int], int] = defaultdict(int)
    for key, series in plan.series.items():
        sizes[series.layout, series.nodes] += len(plan.replicates(key, plan.counts[key]))
    return Estimate(
        folder=folder.path,
        algorithms=[algorithm.name for algorithm in plan.algorithms],
        sizes=dict(sizes),
        readings=[*plan.readings, *sorted(plan.warnings)],
        instances=plan.instances,
        instances_done=plan.instances - _instances_in(batches),
        rows=plan.rows,
        rows_done=plan.rows - rows_left,
        stale_rows=inventory.stale.total(),
        damaged_files=[damage.path for damage in inventory.damaged if not damage.is_missing],
        core_hours=seconds / 3600,
        is_lower_bound=is_lower_bound,
        disk_bytes=sum(_bytes(plan, batch) for batch in batches)
        + sum(len(network.to_bytes()) for network in new),
    )


def _bytes(plan: Plan, batch: Batch) -> int:
    steps = plan.algorithms[batch.algorithms[0]].steps  # one that keeps trees is alone in a batch
    kept = any(step.budget(1) or isinstance(step, ProgramStep) for step in steps)
    details = _TRACE_BYTES + _NODE_BYTES * batch.series.nodes
    return ROW_BYTES * batch.rows + kept * details * len(batch.replicates)


def _instances_in(batches: list[Batch]) -> int:
    replicates = defaultdict[str, int](int)
    for batch in batches:
        replicates[batch.series.id] |= as_bits(batch.replicates)
    return sum(each.bit_count() for each in replicates.values())


def _calibrate(plan: Plan, batches: list[Batch]) -> tuple[float, bool]:
    """Time the kinds of work that weigh most, and scale the others from the nearest in size."""
    kinds: dict[tuple[object, ...], list[Batch]] = defaultdict(list)
    for batch in batches:
        kinds[batch.algorithms, batch.series.layout, batch.series.size].append(batch)
    timed: dict[tuple[str, ...], list[tuple[float, float]]] = defaultdict(list)
    total, is_lower_bound = 0.0, False
    hurried = [
        Chain((BuiltInStep(Call(each.steps[0].name)),)) if each.is_exact else each
        for each in plan.algorithms
    ]
    with Sandbox(plan.setup._replace(algorithms=hurried)) as sandbox:
        sandbox.wait_until_ready()
        deadline = monotonic() + _SECONDS_IN_ALL
        for kind in sorted(kinds.values(), key=lambda kind: -_count(kind) * kind[0].series.size):
            series, chains = kind[0].series, [plan.algorithms[n] for n in kind[0].algorithms]
            families = tuple(each.described.family for each in chains)
            if budget := sum(each.budget(series.nodes) for each in chains):
                size, seconds = series.size, budget
            elif monotonic() < deadline or not timed[families]:
                size, seconds, is_cut_short = _time(sandbox, plan, kind[0])
                timed[families].append((size, seconds))
                is_lower_bound |= is_cut_short
            else:
                size, seconds = min(timed[families], key=lambda t: abs(log(t[0] / series.size)))
            total += _count(kind) * seconds * (series.size / size) ** _GROWTH
    return total, is_lower_bound


def _count(batches: list[Batch]) -> int:
    return sum(len(batch.replicates) for batch in batches)


def _time(sandbox: Sandbox, plan: Plan, batch: Batch) -> tuple[float, float, bool]:
    """Of many variants in one batch, a few that are evenly spread stand for all."""
    series, network = batch.series, plan.networks.get(batch.series.network_id or "")
    tried = batch._replace(
        series=series.at_most(_LARGEST_TRIED),
        algorithms=batch.algorithms[:: -(-len(batch.algorithms) // _MOST_TRIED)],
        timeout=min(batch.timeout or inf, _TIMEOUT),
    )
    began = monotonic()
    outcome = sandbox.run_on(network, Task([tried], seconds=_SECONDS_EACH))
    seconds = monotonic() - began if outcome.failures else outcome.seconds
    is_cut_short = bool(outcome.failures) or seconds > 0.9 * _TIMEOUT
    seconds *= len(batch.algorithms) / len(tried.algorithms)
    return tried.series.size, seconds / outcome.instances, is_cut_short
