"""`mebp run`: compute what an experiment lacks, or say what that would cost."""

from __future__ import annotations

import re
import sys
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import pipeline
from mebp.errors import InputError, suggest
from mebp.text.wording import count, duration, printable
from pipeline.cli.aligning import aligned
from pipeline.cli.status import failure_lines
from pipeline.errors import ClusterError, is_machines_fault

if TYPE_CHECKING:
    from pipeline.operations.estimate import Estimate
    from pipeline.operations.run import Run

_SLURM = ("jobs", "cores", "memory", "queue", "account", "walltime", "interface")


def _where(help_: str, **options: Any) -> Any:
    return typer.Option(help=help_, rich_help_panel="Where to run", **options)


def _slurm(help_: str) -> Any:
    return typer.Option(help=help_, rich_help_panel="With --cluster slurm")


def run(
    context: typer.Context,
    experiment: Annotated[str, typer.Argument(help="A TOML file, or a name from `mebp new`.")],
    out: Annotated[Path | None, typer.Option(help="The folder, if not results/NAME.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only estimate the cost.")] = False,
    report: Annotated[bool, typer.Option(help="End by writing the report.")] = True,
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Redo the rows of algorithms that have changed.")
    ] = False,
    redo: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Like --recompute, and redo this one too. Repeatable."),
    ] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as count=5. Repeatable."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Compute just this algorithm or family. Repeatable."),
    ] = None,
    shard: Annotated[
        str | None, typer.Option(metavar="3/8", help="Compute just the third of eight parts.")
    ] = None,
    workers: Annotated[int | None, _where("Local processes, if not one a core.")] = None,
    scheduler: Annotated[str | None, _where("A Dask scheduler's address or file.")] = None,
    cluster: Annotated[str | None, _where("Submit workers as jobs.", metavar="slurm")] = None,
    wait: Annotated[float, _where("Seconds to go on without any worker.")] = 60,
    jobs: Annotated[int | None, _slurm("How many jobs to keep going; 1 by default.")] = None,
    cores: Annotated[int | None, _slurm("Workers in each job; as configured, or 1.")] = None,
    memory: Annotated[str | None, _slurm("For each job; as configured, or 2GB a core.")] = None,
    queue: Annotated[str | None, _slurm("The partition.")] = None,
    account: Annotated[str | None, _slurm("The account to charge.")] = None,
    walltime: Annotated[str | None, _slurm("Of each job, such as 02:00:00.")] = None,
    interface: Annotated[str | None, _slurm("The network to use, such as ib0.")] = None,
) -> None:
    """Run an experiment. Only the rows that its folder lacks are computed."""
    slurm = {name: value for name in _SLURM if (value := context.params[name]) is not None}
    if cluster is None and slurm:
        raise InputError(f"--{next(iter(slurm))} goes with --cluster slurm.")
    if cluster is not None and cluster.lower() != "slurm":
        raise InputError(f"There is no cluster {cluster!r}.{suggest(cluster, ['slurm'])}")
    if dry_run and redo:
        raise InputError("--dry-run counts stored rows as done, so it does not go with --redo.")
    again = "again, without --redo," if redo else "again"
    resume = f"The rows stored so far are kept. Run the same command {again} to finish the rest."
    part: dict[str, Any] = {"only": only or None, "shard": None if shard is None else _shard(shard)}
    from pipeline.experiment.loading import load
    from pipeline.worker.sandbox.sandbox import fork_server

    if dry_run:
        print(_estimate_text(pipeline.estimate(load(experiment, overrides or ()), out, **part)))
        return
    try:
        # It loads the kernels on another core, while this one imports Dask and Arrow.
        with nullcontext() if scheduler or cluster else fork_server():
            loaded = load(experiment, overrides or ())
            done = pipeline.run(
                loaded,
                out,
                workers=workers,
                scheduler=scheduler,
                cluster=pipeline.Slurm(**slurm) if cluster else None,
                recompute=redo or recompute,
                wait=wait,
                report=False,
                **part,
            )
        if report and done.computed + done.reused + done.failed:
            from pipeline.cluster.cores import usable_cores

            print("Writing the report.", file=sys.stderr)
            done = replace(done, report=pipeline.report(done.folder, processes=usable_cores()))
    except KeyboardInterrupt:
        print(f"Interrupted. {resume}", file=sys.stderr)
        raise typer.Exit(130) from None
    except (ClusterError, OSError) as error:
        if not isinstance(error, OSError) or is_machines_fault(error):
            error.add_note(resume)
        raise
    advice = f"Run the same command {again} to retry them."
    if not loaded.experiment.retry:
        advice = (
            "Under retry = false, a failure at a limit is final. To try again, add --redo NAME."
        )
    _conclude(done, advice)


def _shard(written: str) -> tuple[int, int]:
    parts = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", written)
    if not parts or not 1 <= int(parts[1]) <= int(parts[2]):
        raise InputError(
            f"--shard takes a part and the number of parts, as in 3/8, not {written!r}. "
            "Parts count from 1."
        )
    return int(parts[1]), int(parts[2])


def _conclude(done: Run, advice: str) -> None:
    from rich.console import Console

    from pipeline.operations.settings import settings_of
    from pipeline.store.database import open_database
    from pipeline.store.folder import Folder
    from reports.analysis.completeness import failures
    from reports.summary import closing

    with open_database(folder := Folder(done.folder)) as db:
        summary = closing(db, settings_of(folder, db))
        Console(width=None if sys.stdout.isatty() else 100).print(summary, "")
        failed = failures(db) if done.failed else []
    reused = f", {done.reused:,} stored already" if done.reused else ""
    print(f"Results: {done.folder} ({count(done.computed, 'row')} computed{reused})")
    if done.report:
        print(f"Report:  {done.report}")
    if done.failed:
        lines = [f"{count(done.failed, 'row')} failed.", *failure_lines(failed)]
        print(*lines, advice, sep="\n", file=sys.stderr)
        raise typer.Exit(1)


def _estimate_text(estimate: Estimate) -> str:
    from dask.utils import format_bytes

    sizes = [(layout, f"{nodes:,}", f"{n:,}") for (layout, nodes), n in estimate.sizes.items()]
    rough = "at least" if estimate.is_lower_bound else "about"
    hours = estimate.core_hours
    core_hours = f"{float(f'{hours:.2g}'):,.10g}" if hours >= 0.1 else "under 0.1"
    lines = [
        aligned([("layout", "nodes", "instances"), *sizes[:40]], range(1, 3)),
        *([f"and {len(sizes) - 40:,} more"] if len(sizes) > 40 else []),
        *map(printable, estimate.readings),
        "",
        f"Algorithms: {printable(', '.join(estimate.algorithms))}",
        f"Folder:     {estimate.folder}",
        f"Instances:  {estimate.instances:,}, of which {estimate.instances_done:,} are done",
        f"Rows:       {estimate.rows:,}, of which {estimate.rows_done:,} are done",
        f"Time:       {rough} {duration(3600 * hours)} on one core of this machine"
        f" ({core_hours} core-hours)",
        f"Disk:       about {format_bytes(estimate.disk_bytes)} more",
        *(f"Damaged:    {path}, whose rows count as not done" for path in estimate.damaged_files),
    ]
    if estimate.stale_rows:
        lines.append(f"Stale:      {count(estimate.stale_rows, 'row')}; the run needs --recompute")
    return "\n".join(lines)
