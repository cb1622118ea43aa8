"""How far a folder's experiment has come."""

import os
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mebp.algorithms.names import in_order
from mebp.text.display import facts_html
from pipeline.store.checksums import DamagedFile
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from pipeline.store.inputs import damaged_inputs
from pipeline.store.inventory import take_inventory
from reports.analysis.completeness import FailureCount, failures, tallies


class Counts(NamedTuple):
    """Rows. The next run retries those that failed, which are not among the remaining."""

    done: int = 0
    failed: int = 0
    remaining: int = 0


@dataclass(frozen=True)
class Status:
    name: str
    is_running: bool
    done: int
    failed: int
    remaining: int
    algorithms: dict[str, Counts]
    failures: list[FailureCount]
    damaged_files: list[Path]
    lacking_shards: list[str] = field(default_factory=list)
    """Such as '3/8', if rows remain and the folder has had some shards but not these."""
    incomplete: int = 0
    """Rows among those done that have lost their tree or trace, which a run computes again."""

    def _repr_html_(self) -> str:
        text = "{:,} done, {:,} failed, {:,} remaining".format
        facts = {name: text(*counts) for name, counts in self.algorithms.items()}
        return facts_html(self.name, facts | dict.fromkeys(map(str, self.damaged_files), "damaged"))


def status(folder: str | os.PathLike[str]) -> Status:
    """Say how far the last experiment that ran in a folder has come, also while it runs.

    Parameters
    ----------
    folder
        A result folder.

    Returns
    -------
    Status
        How many rows are done, failed and remaining, in all and for each algorithm.

    Examples
    --------
    ::

        status("results/paper").remaining
    """
    stored = Folder.existing(folder)
    is_running = stored.is_busy
    damaged: list[DamagedFile] = []
    damaged += damaged_inputs(stored)
    counts: dict[str, list[Counts]] = defaultdict(list)
    with open_database(stored, damaged=damaged) as db:
        for tally in tallies(db):
            counts[tally.algorithm].append(Counts(tally.done, tally.failed, tally.missing))
        failed = failures(db)
        shards = db.sql("SELECT DISTINCT shard FROM runs WHERE shard IS NOT NULL").fetchall()
        is_limited = db.sql("FROM algorithms WHERE is_random OR kind = 'exact'").fetchall()
    incomplete = take_inventory(stored).incomplete.total() if is_limited and not is_running else 0
    algorithms = {name: _total(counts[name]) for name in in_order(counts)}
    total = _total(list(algorithms.values()))
    return Status(
        stored.read_manifest().name,
        is_running,
        *total,
        algorithms,
        failed,
        [damage.path for damage in damaged],
        _lacking({shard for (shard,) in shards}) if total.remaining else [],
        incomplete,
    )


def _lacking(shards: set[str]) -> list[str]:
    totals = sorted({int(shard.partition("/")[2]) for shard in shards})
    return [own for n in totals for k in range(1, n + 1) if (own := f"{k}/{n}") not in shards]


def _total(counts: list[Counts]) -> Counts:
    return Counts(*map(sum, zip(*counts, strict=True)))
