"""The plan, less what is stored already."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from pipeline.plan.plan import Plan
from pipeline.plan.replicates import as_mask
from pipeline.plan.work import Batch

#: A series id, an algorithm and a repeat.
Key = tuple[str, str, int]


def missing(
    plan: Plan, done: Mapping[Key, int], failed: Mapping[Key, Sequence[int]] | None = None
) -> list[Batch]:
    """Batches of any length that hold each missing row once, the largest networks first.

    `failed` has the replicates that have failed at least once, at least twice, and so on.
    """
    batches: list[Batch] = []
    groups = plan.setup.groups()
    for series in plan.series.values():
        requests = plan.requests[series.id]
        replicates = plan.replicates(series.id, plan.counts[series.id])
        for group in groups:
            # Of those that can share a batch, the places at which each begins or ends to be absent.
            edges: dict[tuple[int, float | None, int], dict[int, list[int]]] = defaultdict(dict)
            for number in group:
                if not (request := requests.get(name := plan.algorithms[number].name)):
                    continue
                asked = plan.replicates(series.id, request.instances)
                for repeat in range(plan.repeats[name]):
                    key = series.id, name, repeat
                    levels = pairwise([-1, *(failed or {}).get(key, ()), 0])
                    for attempt, (tried, tried_again) in enumerate(levels, start=1):
                        absent = tried & ~tried_again & ~done.get(key, 0)
                        edges[repeat, request.timeout, attempt][number] = _edges(absent, asked)
            batches += (
                Batch(series, replicates[start:stop], numbers, *terms)
                for terms, own in edges.items()
                for start, stop, numbers in _stretches(own)
            )
    return sorted(batches, key=lambda batch: -batch.series.size)


def rows_asked_for(plan: Plan, done: Mapping[Key, int]) -> int:
    """How many of the stored rows are in the plan, whichever shard they fall to."""
    return sum(
        (stored & ((1 << request.instances) - 1)).bit_count()
        for (series, name, repeat), stored in done.items()
        if (request := plan.requests.get(series, {}).get(name)) and repeat < plan.repeats[name]
    )


@lru_cache(64)
def _edges(absent: int, asked: range) -> list[int]:
    mask = as_mask(absent, asked.stop)[asked.start :: asked.step]
    edges: list[int] = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return edges


def _stretches(edges: dict[int, list[int]]) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Cut the instances wherever the set of absent algorithms changes."""
    flips: dict[int, set[int]] = defaultdict(set)
    for algorithm, places in edges.items():
        for place in places:
            flips[place].add(algorithm)
    absent: set[int] = set()
    for start, stop in pairwise(sorted(flips)):
        absent ^= flips[start]
        if absent:
            yield start, stop, tuple(sorted(absent))
