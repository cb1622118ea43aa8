"""Running an experiment: plan, find what is missing, compute it, store it."""

import os
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from distributed import Client

from mebp.errors import InputError, suggest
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
from pipeline.operations.progress import Progress
from pipeline.plan.algorithms import is_current, is_named
from pipeline.plan.backlog import Backlog
from pipeline.plan.missing import missing
from pipeline.plan.plan import Plan, make_plan
from pipeline.plan.work import Batch
from pipeline.signals import interruptible
from pipeline.store.folder import Folder, Manifest
from pipeline.store.inputs import store_plan
from pipeline.store.inventory import Inventory, take_inventory
from pipeline.store.recorder import Recorder
from pipeline.store.repairing import make_ready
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
    recompute: bool | str | Iterable[str] = False,
    wait: float = 60.0,
    report: bool = True,
    progress: bool = True,
) -> Run:
    """Compute the experiment's rows that the folder `out` lacks, by default in results/NAME.

    The work goes to local `workers`, to a `scheduler`'s address or file, to your own `client`, or
    to a `Slurm` cluster. `wait` is how many seconds to go on without any worker. `recompute`
    sets aside rows of algorithms that have since changed, which are otherwise refused. Given
    algorithms' names or files, it also does so with theirs, changed or not, at each call.

    Bad input raises ValueError, and a cluster that cannot go on raises `ClusterError`. However
    it ends, the rows so far are stored, and the same call finishes the job.
    """
    if not wait >= 0:
        raise InputError(f"The wait is 0 or more seconds, not {wait}.")
    if differences(LOADED):
        raise InputError(
            "mebp or a library of its has changed since it was imported. Restart Python."
        )
    allow_open_files()
    where = _choose(workers, scheduler, client, cluster)
    plan = make_plan(experiment)
    folder = Folder.for_experiment(plan.experiment.name, out)
    terminal = Progress(quiet=not progress)
    with interruptible(), folder.locked():
        inventory = _clear_the_way(folder, plan, recompute, terminal)
        batches = missing(plan, inventory.done)
        reused = plan.rows - sum(batch.rows for batch in batches)
        terminal.say(_opening(plan, folder, reused, inventory.rows - reused))
        store_plan(folder, plan)
        if batches:
            computed, failed = _compute(folder, plan, batches, where, wait, terminal)
        else:
            Recorder(folder, plan, LOADED).finish("done", {})
            computed = failed = 0
        page = None
        if report:
            from pipeline.operations.report import report as write  # imports plotting libraries

            terminal.say("Writing the report.")
            page = write(folder.path)
    return Run(folder.path, computed, reused, failed, page)


def _opening(plan: Plan, folder: Folder, reused: int, others: int) -> str:
    lines = plan.readings
    if len(lines) > _READINGS:
        lines[_READINGS:] = [f"--dry-run shows how the other {len(lines) - _READINGS:,} were read."]
    lines += plan.warnings
    lines.append(
        f"{plan.experiment.name}: {count(plan.instances, 'instance')}, "
        f"{count(len(plan.algorithms), 'algorithm')}"
        + (f"; {reused:,} of {plan.rows:,} rows are stored already." if reused else ".")
    )
    if others:
        lines.append(
            f"The folder and its report also have {count(others, 'row')} that this experiment "
            f"does not ask for. For a report without them: mebp report {folder.path} --planned"
        )
    return "\n".join(map(printable, lines))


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
    folder: Folder, plan: Plan, recompute: bool | str | Iterable[str], terminal: Progress
) -> Inventory:
    named = [recompute] if isinstance(recompute, str) or callable(recompute) else recompute
    named = [getattr(n, "__name__", n) for n in named] if isinstance(named, Iterable) else []
    known = [algorithm.name for algorithm in plan.algorithms]
    for name in (name for name in named if not any(is_named(each, [name]) for each in known)):
        raise InputError(f"Cannot redo {name!r}, which is not run.{suggest(name, known)}")

    def is_wanted(name: str, version: str) -> bool:
        return is_current(name, version, plan.algorithms) and not is_named(name, named)

    inventory = take_inventory(folder, is_wanted)
    stale = listing([f"{count(n, 'row')} of {name}" for (name, _), n in inventory.stale.items()])
    if stale and not recompute:
        raise InputError(
            f"{folder.path} has stale results, from code that has since changed: {stale}. "
            "Add --recompute to set them aside and compute them again, or choose another --out."
        )
    make_ready(folder, Manifest(plan.experiment.name, plan.experiment.margin), inventory)
    if stale:
        terminal.say(f"Moved {stale} to {folder.path / 'stale'}.")
    for damage in inventory.damaged:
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
