"""Uniting result folders."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from mebp.errors import InputError
from pipeline.operations.settings import keep_settings, merged_settings
from pipeline.signals import interruptible
from pipeline.store.folder import Folder
from pipeline.store.inventory import Inventory, take_inventory
from pipeline.store.merging import copy_new, refuse_conflicts, united, warn_of_unlike_shards
from pipeline.store.repairing import make_ready


@dataclass(frozen=True)
class Merge:
    folder: Path
    added: int
    duplicates: int
    incomplete: int = 0
    """Rows that were left out, as their folder has lost their tree or trace."""


def merge(folders: Iterable[str | os.PathLike[str]], out: str | os.PathLike[str]) -> Merge:
    """Unite result folders, such as the shards of one experiment, with each row once.

    Parameters
    ----------
    folders
        The result folders, which stay as they are.
    out
        A new folder, or a result folder to add to.

    Returns
    -------
    Merge
        The folder, and how many rows were added and how many were duplicates.

    Raises
    ------
    ValueError
        If two folders disagree on a result. Then nothing is written.

    Examples
    --------
    ::

        merge(["results/monday", "results/tuesday"], "results/all")
    """
    if isinstance(folders, str | os.PathLike):
        folders = [folders]
    target, given = Folder.for_writing(out), [Folder.existing(path) for path in folders]
    if not given:
        raise InputError("Name at least one folder to merge.")
    sources = [each for each in given if each.path.resolve() != target.path.resolve()]
    with interruptible(), ExitStack() as stack:
        if existed := target.exists:
            stack.enter_context(target.locked())
        manifest, everything = (target if existed else given[0]).read_manifest(), [target, *sources]
        inventories = [take_inventory(folder) for folder in everything]
        for damage in (damage for each in inventories[1:] for damage in each.damaged):
            raise damage
        settings = merged_settings(everything)
        incomplete = [each.incomplete for each in inventories]
        with united(everything, incomplete) as db:
            refuse_conflicts(db, everything)
            warn_of_unlike_shards(db, everything)
        if not existed:
            stack.enter_context(target.locked())
            if target.exists:
                raise InputError(f"Another run has just written to {out}. Merge again.")
        make_ready(target, manifest, Inventory(incomplete=incomplete[0]))
        keep_settings(target, settings)
        incomplete[0].clear()
        with united(everything, incomplete) as db:  # afresh, as files may have changed
            offered, added = copy_new(db, target, sources)
    lost = sum(each.total() for each in incomplete)
    return Merge(target.path, added, offered - added - lost, lost)
