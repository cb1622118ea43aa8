"""Which rows a folder has, in memory that grows with the series and not with the rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from mebp.errors import InputError
from mebp.tables.schema import FAILURES, PLANNED, RESULTS, RUNS
from pipeline.plan.algorithms import Algorithm, current_version
from pipeline.store.atomic import write_table
from pipeline.store.database import connect, frugal
from pipeline.store.folder import Folder
from pipeline.store.parts import DamagedFile, parts_of, read_table

# Within a stretch of consecutive replicates, a replicate minus its rank stays the same.
_STRETCHES = """
    SELECT series_id, algorithm, algorithm_version, min(replicate), max(replicate) + 1
    FROM (
        SELECT series_id, algorithm, algorithm_version, replicate, replicate - dense_rank() OVER (
            PARTITION BY series_id, algorithm, algorithm_version ORDER BY replicate
        ) AS stretch FROM part
    )
    GROUP BY series_id, algorithm, algorithm_version, stretch
"""


@dataclass
class Inventory:
    done: dict[tuple[str, str], list[range]] = field(default_factory=dict)
    """By series id and algorithm."""
    stale: Counter[tuple[str, str]] = field(default_factory=Counter)
    """The number of rows of each algorithm and version that is not today's. They are not done."""
    stale_files: set[Path] = field(default_factory=set)
    damaged: list[DamagedFile] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return sum(len(each) for ranges in self.done.values() for each in ranges)


def take_inventory(folder: Folder, algorithms: list[Algorithm]) -> Inventory:
    inventory, current = Inventory(), cache(partial(current_version, algorithms=algorithms))
    stretches: dict[tuple[str, str], list[tuple[int, int, Path]]] = defaultdict(list)
    with connect() as db, frugal(db):
        for path in parts_of(folder.results):
            try:
                db.register("part", read_table(path, RESULTS))
            except DamagedFile as damage:
                inventory.damaged.append(damage)
                continue
            for series_id, algorithm, version, start, stop in db.sql(_STRETCHES).fetchall():
                if version == current(algorithm, version):
                    stretches[series_id, algorithm].append((start, stop, path))
                else:
                    inventory.stale[algorithm, version] += stop - start
                    inventory.stale_files.add(path)
    inventory.done = {key: _united(each) for key, each in stretches.items()}
    inventory.damaged += _damaged_records(folder)
    return inventory


def set_aside(folder: Folder, inventory: Inventory) -> None:
    """Move damaged files to `damaged/` and stale rows to `stale/`. Nothing is deleted."""
    for damage in inventory.damaged:
        damage.path.rename(folder.unused_path("damaged", damage.path))
    stale = pa.array(map(" ".join, inventory.stale), pa.string())
    for path in sorted(inventory.stale_files):
        part = read_table(path, RESULTS)
        keys = pc.binary_join_element_wise(part["algorithm"], part["algorithm_version"], " ")
        is_stale = pc.is_in(keys, stale)
        write_table(folder.unused_path("stale", path), part.filter(is_stale))
        write_table(path, part.filter(pc.invert(is_stale)))


def _damaged_records(folder: Folder) -> Iterator[DamagedFile]:
    failures = [(path, FAILURES) for path in parts_of(folder.failures)]
    for path, schema in (*failures, (folder.plan, PLANNED), (folder.runs, RUNS)):
        try:
            if path.exists():
                read_table(path, schema)
        except DamagedFile as damage:
            yield damage


def _united(stretches: list[tuple[int, int, Path]]) -> list[range]:
    united: list[range] = []
    previous = None
    for start, stop, path in sorted(stretches):
        if united and start < united[-1].stop:
            raise InputError(f"{previous} and {path} hold the same rows. Move the copy elsewhere.")
        if united and start == united[-1].stop:
            start = united.pop().start
        united.append(range(start, stop))
        previous = path
    return united
