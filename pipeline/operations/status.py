"""How far a folder's experiment has come."""

import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mebp.algorithms.names import in_order
from mebp.text.display import facts_html
from pipeline.store.checksums import DamagedFile
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from pipeline.store.inputs import damaged_inputs
from pipeline.store.inventory import take_inventory
from reports.analysis.completeness import Failure, failures, tallies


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
    failures: list[Failure]
    damaged_files: list[Path]

    def _repr_html_(self) -> str:
        text = "{:,} done, {:,} failed, {:,} remaining".format
        facts = {name: text(*counts) for name, counts in self.algorithms.items()}
        return facts_html(self.name, facts | dict.fromkeys(map(str, self.damaged_files), "damaged"))


def status(folder: str | os.PathLike[str]) -> Status:
    """What is done, failed and left of the last experiment that ran here, also while it runs."""
    stored = Folder.existing(folder)
    is_running = stored.is_busy
    damaged: list[DamagedFile] = []
    damaged += damaged_inputs(stored)
    counts: dict[str, list[Counts]] = defaultdict(list)
    with open_database(stored, damaged=damaged) as db:
        for tally in tallies(db):
            counts[tally.algorithm].append(Counts(tally.done, tally.failed, tally.missing))
        failed = failures(db)
    if any(each.remaining < 0 for own in counts.values() for each in own):
        take_inventory(stored, lambda *_: True)  # which names the files that repeat rows
    algorithms = {name: _total(counts[name]) for name in in_order(counts)}
    return Status(
        stored.read_manifest().name,
        is_running,
        *_total(list(algorithms.values())),
        algorithms,
        failed,
        [damage.path for damage in damaged],
    )


def _total(counts: list[Counts]) -> Counts:
    return Counts(*map(sum, zip(*counts, strict=True)))
