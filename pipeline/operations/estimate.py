"""What an experiment would cost, from a short calibration on this machine."""

import os
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from pathlib import Path
from time import monotonic

import numpy as np

from pipeline.experiment.loading import ExperimentLike
from pipeline.plan.algorithms import is_current
from pipeline.plan.missing import missing
from pipeline.plan.plan import Plan, make_plan
from pipeline.plan.steps import Chain, Step
from pipeline.plan.work import Batch, Task
from pipeline.store.folder import Folder
from pipeline.store.inventory import take_inventory
from pipeline.worker.sandbox.sandbox import Sandbox

#: What a row of results takes on disk: a little over what `benchmarks/scale.py` measures.
ROW_BYTES = 18
_TRACE_BYTES, _NODE_BYTES = 500, 2  # of a trace, and of each node of a stored tree
_LARGEST_TRIED = 100_000  # nodes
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


def estimate(experiment: ExperimentLike, out: str | os.PathLike[str] | None = None) -> Estimate:
    """What `run` has left to do with the same arguments. This writes nothing."""
    plan = make_plan(experiment)
    folder = Folder.for_experiment(plan.experiment.name, out)
    inventory = take_inventory(folder, partial(is_current, algorithms=plan.algorithms))
    batches = missing(plan, inventory.done)
    seconds, is_lower_bound = _calibrate(plan, batches) if batches else (0.0, False)
    rows_left = sum(batch.rows for batch in batches)
    new = (n for digest, n in plan.networks.items() if not (folder.networks / digest).exists())
    sizes: dict[tuple[str, int], int] = defaultdict(int)
    for key, series in plan.series.items():
        sizes[series.layout, series.nodes] += plan.counts[key]
    return Estimate(
        folder=folder.path,
        algorithms=[algorithm.name for algorithm in plan.algorithms],
        sizes=dict(sizes),
        readings=[*plan.readings, *plan.warnings],
        instances=plan.instances,
        instances_done=plan.instances - _instances_in(batches),
        rows=plan.rows,
        rows_done=plan.rows - rows_left,
        stale_rows=inventory.stale.total(),
        damaged_files=[damage.path for damage in inventory.damaged],
        core_hours=seconds / 3600,
        is_lower_bound=is_lower_bound,
        disk_bytes=sum(_bytes(plan, batch) for batch in batches)
        + sum(len(network.to_bytes()) for network in new),
    )


def _bytes(plan: Plan, batch: Batch) -> int:
    algorithms = (plan.algorithms[number] for number in batch.algorithms)
    kept = sum(bool(each.budget) or any(step.program for step in each.steps) for each in algorithms)
    details = _TRACE_BYTES + _NODE_BYTES * batch.series.nodes
    return ROW_BYTES * batch.rows + kept * details * len(batch.replicates)


def _instances_in(batches: list[Batch]) -> int:
    instances, reached = 0, defaultdict[str, int](int)
    for series, replicates, *_ in sorted(batches, key=lambda batch: batch.replicates.start):
        instances += len(range(max(replicates.start, reached[series.id]), replicates.stop))
        reached[series.id] = max(replicates.stop, reached[series.id])
    return instances


def _calibrate(plan: Plan, batches: list[Batch]) -> tuple[float, bool]:
    """Time the kinds of work that weigh most, and scale the others from the nearest in size."""
    kinds: dict[tuple[object, ...], list[Batch]] = defaultdict(list)
    for batch in batches:
        kinds[batch.algorithms, batch.series.layout, batch.series.size].append(batch)
    timed: dict[tuple[str, ...], list[tuple[float, float]]] = defaultdict(list)
    total, is_lower_bound = 0.0, False
    hurried = [Chain((Step(a.steps[0].name),)) if a.is_exact else a for a in plan.algorithms]
    timeout = min(plan.setup.timeout or inf, _TIMEOUT)
    setup = plan.setup._replace(algorithms=hurried, timeout=timeout)
    with Sandbox(setup) as sandbox:
        sandbox.wait_until_ready()
        deadline = monotonic() + _SECONDS_IN_ALL
        for kind in sorted(kinds.values(), key=lambda kind: -_count(kind) * kind[0].series.size):
            series, _, numbers, _ = kind[0]
            algorithms = tuple(step.name for n in numbers for step in plan.algorithms[n].steps)
            if budget := sum(plan.algorithms[n].budget for n in numbers):
                size, seconds = series.size, budget
            elif monotonic() < deadline or not timed[algorithms]:
                size, seconds, is_cut_short = _time(sandbox, plan, kind[0])
                timed[algorithms].append((size, seconds))
                is_lower_bound |= is_cut_short
            else:
                size, seconds = min(
                    timed[algorithms], key=lambda t: abs(np.log(t[0] / series.size))
                )
            total += _count(kind) * seconds * (series.size / size) ** _GROWTH
    return total, is_lower_bound


def _count(batches: list[Batch]) -> int:
    return sum(len(batch.replicates) for batch in batches)


def _time(sandbox: Sandbox, plan: Plan, batch: Batch) -> tuple[float, float, bool]:
    series, network = batch.series, plan.networks.get(batch.series.network_id or "")
    if not network:
        series = replace(series, nodes=min(series.nodes, _LARGEST_TRIED))
    began = monotonic()
    outcome = sandbox.run_on(network, Task([batch._replace(series=series)], seconds=_SECONDS_EACH))
    seconds = monotonic() - began if outcome.failures else outcome.seconds
    is_cut_short = bool(outcome.failures) or seconds > 0.9 * _TIMEOUT
    return series.size, seconds / outcome.instances, is_cut_short
