"""What the rows say against the conditions that they were measured under."""

from collections.abc import Callable
from typing import Any

from mebp.algorithms.names import Algorithm
from mebp.tables.columns import LIMIT_CAUSES
from mebp.text.wording import count, some

#: Answers a query over a folder's tables.
Fetch = Callable[[str], list[tuple[Any, ...]]]

#: A row that had less than this share of a processor was starved of it.
_FAIR_SHARE = 0.8
#: In less time than this, one turn of another process would look like starving.
_SHORTEST_SECONDS = 0.02
#: A budget is overrun beyond this factor and these seconds, which stopping may take.
_OVERRUN_FACTOR, _OVERRUN_SECONDS = 1.1, 0.04


def warnings(fetch: Fetch) -> list[str]:
    """Sentences on rows that were retried, starved of the processor or over their budget."""
    algorithms = [Algorithm(*row) for row in fetch("FROM algorithms")]
    return [
        *_retried(fetch),
        *_starved(fetch, algorithms),
        *_overrun(fetch, algorithms),
        *_processors(fetch),
    ]


def _retried(fetch: Fetch) -> list[str]:
    rows = fetch("SELECT algorithm, count(*) FROM results WHERE attempts > 1 GROUP BY 1 ORDER BY 1")
    if not rows:
        return []
    which = some([f"{count(n, 'row')} of {name}" for name, n in rows])
    return [
        f"Some rows met their limits only on a later attempt: {which}. Unless failures are "
        "skipped, a report counts them as failed, as a lucky retry would flatter the algorithm. "
        "If the machine was to blame, compute them again with --redo."
    ]


def _processors(fetch: Fetch) -> list[str]:
    used = fetch("""
        SELECT cpu, sum(n) FROM (SELECT machine, count(*) AS n FROM results GROUP BY ALL)
        JOIN machines USING (machine) GROUP BY ALL ORDER BY ALL
    """)
    if len(used) < 2:
        return []
    shares = some([f"{rows:,} from {cpu}" for cpu, rows in used])
    return [
        f"The rows come from different processors: {shares}. "
        "Times, and results under a budget or timeout, are comparable only on one kind. "
        "The table machines says which machine has which."
    ]


def _starved(fetch: Fetch, algorithms: list[Algorithm]) -> list[str]:
    timed = {
        each.algorithm
        for each in algorithms
        if each.budget(1) or "time_limit" in dict(each.steps[0].parameters)
    }
    is_starved = f"seconds > {_SHORTEST_SECONDS} AND cpu_seconds < {_FAIR_SHARE} * seconds"
    rows = fetch(f"""
        SELECT algorithm, bool_or(timeout IS NOT NULL), count(*), sum(cpu_seconds) / sum(seconds)
        FROM (
            SELECT algorithm, seconds, cpu_seconds, timeout
            FROM (FROM results WHERE {is_starved}) LEFT JOIN planned USING (series_id, algorithm)
            UNION ALL
            SELECT algorithm, seconds, cpu_seconds, timeout FROM failure_log
            WHERE cause IN {LIMIT_CAUSES} AND {is_starved}
        ) GROUP BY algorithm ORDER BY 3 DESC, 1
    """)
    starved = [
        f"{count(n, 'row')} of {name} had it {share:.0%} of the time"
        for name, has_timeout, n, share in rows
        if has_timeout or name in timed
    ]
    if not starved:
        return []
    return [
        f"Some rows under a budget or timeout were starved of the processor: {some(starved)}. "
        "Unless the algorithm itself waits, the machine was overloaded, and they are worse than "
        "they should be. Compute them again with --redo and fewer workers."
    ]


def _overrun(fetch: Fetch, algorithms: list[Algorithm]) -> list[str]:
    # In a chain with other steps, the row's time does not show whose it was.
    budgeted = {a.algorithm: a for a in algorithms if all(step.budget(1) for step in a.steps)}
    worst: dict[str, tuple[float, float, float]] = {}
    longest = "SELECT algorithm, nodes, max(seconds) FROM results GROUP BY ALL ORDER BY ALL"
    for name, nodes, seconds in fetch(longest) if budgeted else []:
        budget = budgeted[name].budget(nodes) if name in budgeted else None
        if budget and seconds > _OVERRUN_FACTOR * budget + _OVERRUN_SECONDS:
            worst[name] = max(worst.get(name, (0, 0, 0)), (seconds / budget, seconds, budget))
    late = [f"{name} took up to {s:.3g} s of its {b:.3g} s" for name, (_, s, b) in worst.items()]
    return [f"A budget was overrun: {some(late)}."] if late else []
