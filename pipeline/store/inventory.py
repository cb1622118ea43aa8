"""Which rows a folder has, in little memory however many they are."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from mebp.errors import InputError
from pipeline.plan.missing import Key
from pipeline.plan.replicates import as_bits
from pipeline.store.checksums import DamagedFile
from pipeline.store.details import lost_details
from pipeline.store.folder import Folder
from pipeline.store.inputs import damaged_inputs
from pipeline.store.parts import is_our_name
from pipeline.store.reading import read_table, verify_table

_GROUP = ["series_id", "algorithm", "repeat", "algorithm_version"]


@dataclass
class Inventory:
    done: dict[Key, int] = field(default_factory=lambda: defaultdict(int))
    """The set of replicates of each series, algorithm and repeat."""
    stale: Counter[tuple[str, str]] = field(default_factory=Counter)
    """The number of rows of each algorithm and version that is not wanted. They are not done."""
    incomplete: Counter[Path] = field(default_factory=Counter)
    """The number of each file's rows that have lost their tree or trace. They are not done."""
    damaged: list[DamagedFile] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return sum(replicates.bit_count() for replicates in self.done.values())

    @contextmanager
    def noting_damage(self) -> Iterator[None]:
        try:
            yield
        except DamagedFile as damage:
            self.damaged.append(damage)


def take_inventory(
    folder: Folder, is_current: Callable[[str, str], bool] = lambda *_: True
) -> Inventory:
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
    # A result file goes with its damaged details, and its rows are computed again.
    lost = {each.path.name for each in inventory.damaged if each.path.parent in folder.details}
    inventory.damaged += damaged_inputs(folder)
    for path in (path for path in results if path.name not in lost):
        with inventory.noting_damage():
            rows = read_table(path, "results")
            if (is_lost := lost_details(folder, path, rows)).true_count:
                inventory.incomplete[path] = is_lost.true_count
                rows = rows.filter(pc.invert(is_lost))
            for key, version, replicates in _groups(rows):
                if not is_current(key[1], version):
                    inventory.stale[key[1], version] += replicates.bit_count()
                elif inventory.done[key] & replicates:
                    raise _copy_error(results, path, key, replicates)
                else:
                    inventory.done[key] |= replicates
    return inventory


def refuse_copies(folder: Folder) -> None:
    """Raise if rows are stored twice. It reads them only if a file looks like a copy."""
    files = folder.tables()["results"]
    sizes = {path.stat().st_size for path in files}
    if len(sizes) < len(files) or not all(map(is_our_name, files)):
        take_inventory(folder)


def _groups(rows: pa.Table) -> Iterator[tuple[Key, str, int]]:
    summaries = [("replicate", name) for name in ("min", "max", "count_distinct", "list")]
    groups = rows.group_by(_GROUP, use_threads=False).aggregate(summaries)
    *columns, lists = groups.columns
    values: list[list[Any]] = [column.to_pylist() for column in columns]
    for number, (*key, version, first, last, count) in enumerate(zip(*values, strict=True)):
        is_stretch = last - first + 1 == count
        replicates = ((1 << count) - 1) << first if is_stretch else as_bits(lists[number].values)
        yield (key[0], key[1], key[2]), version, replicates


def _copy_error(files: list[Path], copy: Path, key: Key, replicates: int) -> InputError:
    def holds_some(path: Path) -> bool:
        groups = _groups(read_table(path, "results"))
        return any(own == key and bits & replicates for own, _, bits in groups)

    first = next(filter(holds_some, files))
    return InputError(f"{first} and {copy} hold the same rows. Move the copy elsewhere.")
