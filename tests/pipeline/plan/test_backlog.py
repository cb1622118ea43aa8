import random
from collections import Counter

import pytest

from pipeline.plan.backlog import Backlog
from pipeline.plan.missing import missing
from pipeline.plan.plan import make_plan
from pipeline.plan.work import Outcome


def batches_of(*blocks):
    return missing(make_plan({"instances": list(blocks)}), {})


def trials(task):
    return [(b.series.nodes, r, a) for b in task for r in b.replicates for a in b.algorithms]


def finish(backlog, task, instances=None):
    """As if a unit of size took a microsecond."""
    sizes = [batch.series.size for batch in task for _ in batch.replicates][:instances]
    backlog.settle(task, Outcome(len(sizes), sum(sizes) / 1e6))
    return sum(sizes) / 1e6


def test_tasks_take_two_seconds_largest_first_and_shrink_at_the_end():
    backlog = Backlog(batches_of({"nodes": 100, "count": 200_000}, {"nodes": 100_000}))
    sizes, seconds = [], []
    while backlog:
        task = backlog.take(slots=4)
        sizes += [batch.series.nodes for batch in task]
        seconds.append(finish(backlog, task))
    assert sizes == sorted(sizes, reverse=True)
    assert max(seconds) <= 2 and len(seconds) < 80 and max(seconds[-4:]) < 0.1


def test_many_tiny_series_share_tasks():
    backlog = Backlog(batches_of({"nodes": list(range(1, 301)), "count": 1}))
    lengths = []
    while backlog:
        lengths.append(len(task := backlog.take(slots=1)))
        finish(backlog, task)
    assert max(lengths) > 100 and len(lengths) < 12


@pytest.mark.parametrize("seed", range(5))
def test_every_trial_ends_once_and_only_the_killer_is_blamed(seed):
    chance, batches = random.Random(seed), batches_of({"nodes": [10, 500], "count": 300})
    killer, backlog = chance.choice(trials(batches)), Backlog(batches)
    done, blamed, losses = Counter(), [], 0
    while backlog:
        is_alone, task = backlog.must_run_alone, backlog.take(slots=3)
        if killer in trials(task):
            losses += 1
            blamed += trials(task) if is_alone else backlog.suspect(task) or []
        else:
            instances = chance.randint(1, sum(len(batch.replicates) for batch in task))
            finish(backlog, task, instances)
            done.update(trials(task)[: instances * len(task[0].algorithms)])
    assert blamed == [killer] and losses <= 7
    assert done + Counter(blamed) == Counter(trials(batches))
