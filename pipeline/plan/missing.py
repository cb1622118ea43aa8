"""The plan, less what is stored already."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from pipeline.plan.plan import Plan
from pipeline.plan.work import Batch

#: The stored replicates of each (series id, algorithm, repeat), as ranges that do not overlap.
Done = Mapping[tuple[str, str, int], list[range]]


def missing(plan: Plan, done: Done) -> list[Batch]:
    """Batches of any length that hold each missing row once, the largest networks first."""
    groups = plan.setup.groups()
    batches = [
        Batch(series, replicates, algorithms, repeat)
        for series in plan.series.values()
        for group in groups
        for repeat in range(plan.repeats(plan.algorithms[group[0]]))
        for replicates, algorithms in _gaps(
            plan.counts[series.id],
            {a: done.get((series.id, plan.algorithms[a].name, repeat), []) for a in group},
        )
    ]
    return sorted(batches, key=lambda batch: -batch.series.size)


def _gaps(count: int, done: dict[int, list[range]]) -> Iterator[tuple[range, tuple[int, ...]]]:
    """Cut replicates 0 to `count` - 1 wherever the set of missing algorithms changes."""
    flips: dict[int, set[int]] = defaultdict(set, {0: set(), count: set()})
    for algorithm, ranges in done.items():
        for edge in (edge for each in ranges for edge in (each.start, each.stop)):
            flips[min(edge, count)] ^= {algorithm}
    absent = set(done)
    for start, stop in pairwise(sorted(at for at in flips if flips[at] or at in (0, count))):
        absent ^= flips[start]
        if absent:
            yield range(start, stop), tuple(sorted(absent))
