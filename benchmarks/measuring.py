"""How the benchmarks take their times."""

import time
from collections.abc import Callable
from math import inf


def seconds_of(task: Callable[[], object]) -> float:
    began = time.perf_counter()
    task()
    return time.perf_counter() - began


def cpu_seconds(task: Callable[[], object]) -> float:
    began = time.process_time()
    task()
    return time.process_time() - began


def best_times(
    *tasks: Callable[[], object],
    repeats: int = 5,
    clock: Callable[[Callable[[], object]], float] = seconds_of,
) -> list[float]:
    """Each task's least time. They take turns, so that noise falls on all alike."""
    best = [inf] * len(tasks)
    for _ in range(repeats):
        best = [min(so_far, clock(task)) for so_far, task in zip(best, tasks, strict=True)]
    return best
