"""How often each run has already failed at a limit that still holds."""

import math
from collections import Counter, defaultdict

from mebp.tables.columns import LIMIT_CAUSES
from pipeline.plan.missing import Key
from pipeline.plan.plan import Plan
from pipeline.plan.replicates import as_bits
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from pipeline.store.reading import has_rows

_GROUPS = f"""
    SELECT series_id, algorithm, "repeat", algorithm_version, cause, timeout, memory,
        list(replicate)
    FROM stored.failure_log WHERE cause IN {LIMIT_CAUSES} GROUP BY ALL
"""


def earlier_failures(folder: Folder, plan: Plan) -> dict[Key, list[int]]:
    """The sets of replicates that have failed at least once, at least twice, and so on."""
    if not any(map(has_rows, folder.tables()["failure_log"])):
        return {}
    chains = {each.name: each for each in plan.algorithms}
    failed: dict[Key, Counter[int]] = defaultdict(Counter)
    with open_database(folder, damaged=[]) as db:
        groups = db.sql(_GROUPS).fetchall()
    for series, name, repeat, version, cause, timeout, memory, replicates in groups:
        chain, request = chains.get(name), plan.requests.get(series, {}).get(name)
        if not (chain and request) or version != chain.version:
            continue
        # Older folders have these limits only as their messages rounded them.
        limit = chain.limit(plan.series[series].nodes, request.timeout)
        if cause == "timeout" and not math.isclose(timeout or 0, limit, rel_tol=1e-5):
            continue
        if cause == "memory" and abs((memory or 0) - (plan.experiment.memory or 0)) > 5e5:
            continue
        failed[series, name, repeat].update(replicates)
    return {
        key: [
            as_bits([replicate for replicate, times in own.items() if times > level])
            for level in range(max(own.values()))
        ]
        for key, own in failed.items()
    }
