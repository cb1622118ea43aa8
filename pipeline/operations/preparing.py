"""What a run, and its estimate, find out before any work: what is asked for, and what is left."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from mebp.errors import InputError
from pipeline.experiment.loading import ExperimentLike, load
from pipeline.operations.settings import planned_settings
from pipeline.plan.missing import missing
from pipeline.plan.plan import Plan, make_plan
from pipeline.plan.work import Batch
from pipeline.store.attempts import earlier_failures
from pipeline.store.folder import Folder
from pipeline.store.inventory import Inventory
from reports.settings import Settings

#: An algorithm's name or function, or several.
Names = str | Iterable[str]


class Prepared(NamedTuple):
    whole: Plan
    part: Plan
    """What this call is to compute of it."""
    folder: Folder
    settings: Settings

    def work_left(self, inventory: Inventory) -> tuple[list[Batch], int]:
        """The batches to compute, and the number of rows whose failure is final."""
        batches = missing(self.part, inventory.done, earlier_failures(self.folder, self.part))
        if self.part.experiment.retry:
            return batches, 0
        final = sum(batch.rows for batch in batches if batch.attempts > 1)
        return [batch for batch in batches if batch.attempts == 1], final


def prepare(
    experiment: ExperimentLike,
    out: str | os.PathLike[str] | None,
    only: Names | None,
    shard: tuple[int, int] | None,
) -> Prepared:
    match shard:
        case None:
            pass
        case [int(number), int(shards)] if 1 <= number <= shards:
            shard = number, shards
        case _:
            raise InputError(
                f"A shard is a part's number, from 1, and the number of parts, not {shard!r}."
            )
    loaded = load(experiment)
    folder = Folder.for_experiment(loaded.experiment.name, out, shard)
    plan = make_plan(loaded, {path.name for path in folder.networks.glob("*")})
    part = plan.part(None if only is None else as_names(only), shard)
    return Prepared(plan, part, folder, planned_settings(plan, folder))


def as_names(given: Any) -> list[str]:
    several: Any = [given] if isinstance(given, str) or callable(given) else given
    return [getattr(each, "__name__", each) for each in several]
