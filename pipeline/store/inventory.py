"""Which rows a folder has, in memory that grows with the series and not with the rows."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from mebp.errors import InputError
from pipeline.store.checksums import DamagedFile
from pipeline.store.database import connect, on_two_threads
from pipeline.store.folder import Folder
from pipeline.store.inputs import damaged_inputs
from pipeline.store.reading import read_table, verify_table

# Within a stretch of consecutive replicates, a replicate minus its rank stays the same.
_GROUP = 'series_id, algorithm, "repeat", algorithm_version'
_STRETCHES = f"""
    SELECT {_GROUP}, min(replicate), max(replicate) + 1
    FROM (
        SELECT {_GROUP}, replicate,
               replicate - dense_rank() OVER (PARTITION BY {_GROUP} ORDER BY replicate) AS stretch
        FROM part
    )
    GROUP BY {_GROUP}, stretch
"""


@dataclass
class Inventory:
    done: dict[tuple[str, str, int], list[range]] = field(default_factory=dict)
    """By series id, algorithm and repeat."""
    stale: Counter[tuple[str, str]] = field(default_factory=Counter)
    """The number of rows of each algorithm and version that is not wanted. They are not done."""
    stale_files: set[Path] = field(default_factory=set)
    damaged: list[DamagedFile] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return sum(len(each) for ranges in self.done.values() for each in ranges)

    @contextmanager
    def noting_damage(self) -> Iterator[None]:
        try:
            yield
        except DamagedFile as damage:
            self.damaged.append(damage)


def take_inventory(folder: Folder, is_current: Callable[[str, str], bool]) -> Inventory:
    """`is_current` takes an algorithm's name and a stored version of it."""
    inventory, is_current, tables = Inventory(), cache(is_current), folder.tables()
    if folder.exists:
        with inventory.noting_damage():
            folder.read_manifest()
    results = tables.pop("results")
    for table, paths in tables.items():
        for path in paths:
            with inventory.noting_damage():
                verify_table(path, table)
    # Rows that have lost their trees or traces are computed again.
    lost = {each.path.name for each in inventory.damaged if each.path.parent in folder.details}
    inventory.damaged += damaged_inputs(folder)

    stretches: dict[tuple[str, str, int], list[tuple[int, int, Path]]] = defaultdict(list)
    with connect() as db, on_two_threads(db):
        for path in (path for path in results if path.name not in lost):
            with inventory.noting_damage():
                db.register("part", read_table(path, "results"))
                for series, algorithm, repeat, version, start, stop in db.sql(
                    _STRETCHES
                ).fetchall():
                    if is_current(algorithm, version):
                        stretches[series, algorithm, repeat].append((start, stop, path))
                    else:
                        inventory.stale[algorithm, version] += stop - start
                        inventory.stale_files.add(path)
    inventory.done = {key: _united(each) for key, each in stretches.items()}
    return inventory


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
