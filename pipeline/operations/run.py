"""Running an experiment: plan, find what is missing, compute it, store it."""

import os
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from distributed import Client

from mebp.algorithms.names import mentions
from mebp.errors import InputError, suggest
from mebp.tables.conditions import warnings
from mebp.text.display import facts_html
from mebp.text.wording import count, listing, printable
from pipeline.cluster.cluster import Cluster
from pipeline.cluster.dispatch import Dispatcher
from pipeline.cluster.local import Local
from pipeline.cluster.open_files import allow_open_files
from pipeline.cluster.remote import Borrowed, Remote
from pipeline.cluster.slurm import Slurm
from pipeline.cluster.workers import Workers
from pipeline.errors import ClusterError
from pipeline.experiment.loading import ExperimentLike
from pipeline.operations.preparing import Names, as_names, prepare
from pipeline.operations.progress import Progress
from pipeline.operations.settings import keep_settings
from pipeline.plan.algorithms import is_current
from pipeline.plan.backlog import Backlog
from pipeline.plan.missing import rows_asked_for
from pipeline.plan.plan import Plan
from pipeline.plan.work import Batch
from pipeline.signals import interruptible
from pipeline.store.database import on_two_threads, open_database
from pipeline.store.folder import Folder, Manifest
from pipeline.store.inputs import store_plan
from pipeline.store.inventory import Inventory, take_inventory
from pipeline.store.reading import read_table
from pipeline.store.recorder import Recorder
from pipeline.store.repairing import make_ready, set_aside
from pipeline.worker.fingerprint import LOADED, differences
from pipeline.worker.tasks import RunIdentity

_READINGS = 10


@dataclass(frozen=True)
class Run:
    """What one call of `run` did, in rows: one for each instance, algorithm and repeat."""

    folder: Path
    computed: int
    reused: int
    failed: int
    report: Path | None = None

    def _repr_html_(self) -> str:
        facts = {"rows computed": self.computed, "stored already": self.reused}
        return facts_html(str(self.folder), facts | {"failed": self.failed, "report": self.report})


def run(
    experiment: ExperimentLike,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | os.PathLike[str] | None = None,
    client: Client | None = None,
    cluster: Slurm | None = None,
    recompute: bool | Names = False,
    wait: float = 60.0,
    report: bool = True,
    progress: bool = True,
    only: Names | None = None,
    shard: tuple[int, int] | None = None,
) -> Run:
    """Compute the rows of an experiment that its folder lacks.

    However it ends, the rows so far are stored, and the same call finishes the job.

    Parameters
    ----------
    experiment
        A TOML file, a bundled experiment's name, or a file's content as a dictionary.
    out
        The result folder. By default it is results/NAME.
    workers, scheduler, client, cluster
        Where to run: on this many local processes, on a Dask scheduler's address or file, on your
        own Dask client, or on a `Slurm` cluster. By default, on a process for each core.
    recompute
        True sets aside the rows of algorithms whose code has changed, which are otherwise refused.
        Names of algorithms or files also set aside their rows and failures, changed or not.
    wait
        How many seconds to go on without any worker.
    report, progress
        Whether to end by writing the report, and whether to show progress.
    only
        Compute just these algorithms or families.
    shard
        Such as (3, 8), to compute the third of eight parts. `merge` unites the parts.

    Returns
    -------
    Run
        The folder, the report's page, and how many rows were computed, reused and failed.

    Raises
    ------
    ValueError
        For bad input.
    ClusterError
        If the cluster cannot go on.

    Examples
    --------
    ::

        run({"algorithms": ["bus", "less"], "instances": [{"nodes": [20, 50]}]}, "results/first")
    """
    if not wait >= 0:
        raise InputError(f"The wait is 0 or more seconds, not {wait}.")
    if differences(LOADED):
        raise InputError(
            "mebp or a library of its has changed since it was imported. Restart Python."
        )
    allow_open_files()
    where = _choose(workers, scheduler, client, cluster)
    whole, plan, folder, settings = prepared = prepare(experiment, out, only, shard)
    terminal = Progress(quiet=not progress)
    with interruptible(), folder.locked():
        inventory = _clear_the_way(folder, whole, recompute, terminal)
        batches, final = prepared.work_left(inventory)
        reused = plan.rows - final - sum(batch.rows for batch in batches)
        others = inventory.rows - rows_asked_for(whole, inventory.done)
        terminal.say(_opening(plan, folder, reused, others))
        store_plan(folder, whole)
        keep_settings(folder, settings)
        if batches:
            computed, failed = _compute(folder, plan, batches, where, wait, terminal)
        else:
            Recorder(folder, plan, LOADED).finish("done", {})
            computed = failed = 0
        if progress:
            for warning in _warnings(folder, plan):
                terminal.say(printable(f"Warning: {warning}"))
        page = None
        if report:
            from pipeline.operations.report import report as write  # imports plotting libraries

            terminal.say("Writing the report.")
            page = write(folder.path, progress=progress)
    return Run(folder.path, computed, reused, failed + final, page)


def _opening(plan: Plan, folder: Folder, reused: int, others: int) -> str:
    lines = plan.readings
    if len(lines) > _READINGS:
        lines[_READINGS:] = [f"--dry-run shows how the other {len(lines) - _READINGS:,} were read."]
    lines += sorted(plan.warnings)
    shard = ", shard {} of {}".format(*plan.shard) if plan.shard else ""
    lines.append(
        f"{plan.experiment.name}{shard}: {count(plan.instances, 'instance')}, "
        f"{count(len(plan.algorithms), 'algorithm')}"
        + (f"; {reused:,} of {plan.rows:,} rows are stored already." if reused else ".")
    )
    if others:
        lines.append(
            f"The folder and its report also have {count(others, 'row')} that this experiment "
            f"does not ask for. For a report without them: mebp report {folder.path} --planned"
        )
    return "\n".join(map(printable, lines))


def _warnings(folder: Folder, plan: Plan) -> list[str]:
    """On the conditions of the folder's rows. Looking takes a while, so it needs a reason."""
    is_limited = any(
        each.codes or each.is_exact or each.budget(1) for each in plan.algorithms
    ) or any(request.timeout for own in plan.requests.values() for request in own.values())
    machines = read_table(folder.machines, "machines")
    if not (is_limited or plan.experiment.memory or len(machines["cpu"].unique()) > 1):
        return []
    with open_database(folder) as db, on_two_threads(db):
        return warnings(lambda sql: db.sql(sql).fetchall())


def _choose(
    workers: int | None,
    scheduler: str | os.PathLike[str] | None,
    client: Client | None,
    cluster: Slurm | None,
) -> Cluster:
    options = {"workers": workers, "scheduler": scheduler, "client": client, "cluster": cluster}
    if len(given := [name for name, value in options.items() if value is not None]) > 1:
        raise InputError(f"Give only one of {listing(given)}.")
    if cluster is not None and not isinstance(cluster, Slurm):
        raise InputError("cluster takes a pipeline.Slurm. For any other, pass a client.")
    if scheduler is not None:
        return Remote(scheduler)
    if client is not None:
        return Borrowed(client)
    return cluster or (Local() if workers is None else Local(workers))


def _clear_the_way(
    folder: Folder, plan: Plan, recompute: bool | Names, terminal: Progress
) -> Inventory:
    named = as_names(recompute) if isinstance(recompute, Iterable) or callable(recompute) else []
    known = [algorithm.name for algorithm in plan.algorithms]
    for name in (name for name in named if not any(mentions(each, [name]) for each in known)):
        raise InputError(f"Cannot redo {name!r}, which is not run.{suggest(name, known)}")

    def is_wanted(name: str, version: str) -> bool:
        return is_current(name, version, plan.algorithms) and not mentions(name, named)

    inventory = take_inventory(folder, is_wanted)
    stale = listing([f"{count(n, 'row')} of {name}" for (name, _), n in inventory.stale.items()])
    if stale and not recompute:
        raise InputError(
            f"{folder.path} has stale results, from code that has since changed: {stale}. "
            "Add --recompute to set them aside and compute them again, or choose another --out."
        )
    manifest = Manifest(plan.experiment.name, plan.experiment.margin)
    make_ready(folder, manifest, inventory, [each.described for each in plan.algorithms])
    if redone := pa.array([name for name in known if mentions(name, named)], pa.string()):
        set_aside(folder, "failure_log", lambda _, rows: pc.is_in(rows["algorithm"], redone))
    if stale:
        terminal.say(f"Moved {stale} to {folder.path / 'stale'}.")
    if lost := inventory.incomplete.total():
        terminal.say(
            f"The trees or traces of {count(lost, 'row')} are missing from the folder. "
            f"Moved those rows to {folder.path / 'stale'}, to compute them again."
        )
    for damage in inventory.damaged:
        if not damage.is_missing:
            terminal.say(f"{damage.path} is damaged. Moved it to {folder.path / 'damaged'}.")
    return inventory


def _compute(
    folder: Folder,
    plan: Plan,
    batches: list[Batch],
    where: Cluster,
    wait: float,
    terminal: Progress,
) -> tuple[int, int]:
    with where.connect() as connection:
        terminal.say(f"Running on {connection.description}")
        recorder = Recorder(folder, plan, LOADED)
        identity = RunIdentity.of(recorder.run_id, folder.path)
        workers = Workers(connection, identity, plan.setup, wait, terminal.say)
        dispatcher, outcome = Dispatcher(workers, Backlog(batches), plan.networks), "error"
        with closing(dispatcher), terminal.towards(sum(batch.rows for batch in batches)):
            try:
                for finished in dispatcher.rounds():
                    terminal.advance(finished, plan.algorithms, len(workers.usable))
                    recorder.add(finished, workers.hosts)
                outcome = "done"
            except KeyboardInterrupt:
                outcome = "interrupted"
                raise
            except ClusterError:
                outcome = "cluster lost"
                raise
            finally:
                recorder.finish(outcome, workers.hosts)
    return recorder.rows, recorder.failures
