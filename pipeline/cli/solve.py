"""`mebp solve`: compare the algorithms on one network file."""

from __future__ import annotations

import os
import re
import shlex
import sys
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import calls_of
from mebp.errors import InputError
from mebp.files.options import ReadOptions
from mebp.text.wording import count, printable
from pipeline.cli.aligning import aligned
from pipeline.cli.common import PICTURES, check_output
from pipeline.cli.reading import with_reading_flags

if TYPE_CHECKING:
    from mebp import Instance, Solution
    from mebp.files.network import Network
    from pipeline.experiment.spec import Command
    from pipeline.operations.solve import Solved

# The tree that is printed or saved is the last named algorithm's.
_ALL = ["mst", "spt", "sweep", "sweep_critical", "bus"]
#: `anneal` joins them up to this size, at which it takes a few seconds.
_MOST_ANNEALED = 2000
_MOST_IDS = 10


@with_reading_flags
def solve(
    file: Annotated[Path, typer.Argument(help="Positions, a cost matrix or a list of links.")],
    algorithm: Annotated[
        list[str] | None,
        typer.Option(help=f"{', '.join(BUILT_INS)}, a chain, or mine.py:improve. Repeatable."),
    ] = None,
    program: Annotated[
        list[str] | None,
        typer.Option(metavar="COMMAND", help="Run a program, as './ants {seed}'. Repeatable."),
    ] = None,
    program_start: Annotated[
        bool, typer.Option("--start", help="Give each program BIP's tree to start from.")
    ] = False,
    include: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="A further file that your code needs. Repeatable."),
    ] = None,
    budget: Annotated[float | None, typer.Option(help="Seconds for each anytime one.")] = None,
    alpha: Annotated[float, typer.Option(help="A link costs its length to this power.")] = 2.0,
    source: Annotated[
        str | None, typer.Option(help="The source's id. By default the file's own, or the first.")
    ] = None,
    destinations: Annotated[
        str | None,
        typer.Option(help="How many nodes to reach, drawn at random; or their ids, as a,b,c."),
    ] = None,
    max_range: Annotated[float | None, typer.Option(help="No link is longer.")] = None,
    fixed_cost: Annotated[float | None, typer.Option(help="Added for each transmitter.")] = None,
    levels: Annotated[int | None, typer.Option(help="Steps of the range, to round up to.")] = None,
    timeout: Annotated[float | None, typer.Option(help="Seconds for each algorithm.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the tree as JSON.")] = False,
    out: Annotated[Path | None, typer.Option(help="Save the tree as .csv or .json.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw it as .png, .pdf or .svg.")] = None,
    **reading: Any,
) -> None:
    """Compare the algorithms on your own network, and give its tree."""
    from mebp.files.read import load_network
    from pipeline.cli.tree_files import tree_json, write_tree
    from pipeline.operations.solve import solve_one
    from pipeline.plan.algorithms import resolve
    from pipeline.plan.files import series_of
    from pipeline.plan.sources import Sources
    from pipeline.plan.work import Setup

    check_output(out, (".csv", ".json"), file)
    check_output(plot, PICTURES, file)
    if program_start and not program:
        raise InputError("--start goes with --program. A function takes a start by its signature.")
    programs = _programs(program or [], program_start)
    asked = [*(algorithm or []), *programs]
    own = [step.name for name in asked for step in calls_of(name, True) if not step.built_in]
    if include and not own:
        raise InputError("--include goes with --program, or with an --algorithm of your own.")
    sources = Sources(programs=programs, include=dict.fromkeys(own, include or []))
    budgets = {} if budget is None else {"budget": [budget]}
    names = asked or (_ALL[-1:] if as_json else _ALL)
    chosen = resolve(names[-1:], sources.step, budgets=budgets)[-1].name
    network = load_network(file, ReadOptions(**reading))
    may_anneal = network.nodes <= (BUILT_INS["anneal"].max_nodes if budget else _MOST_ANNEALED)
    annealing = ["anneal"] if names is _ALL and may_anneal else []
    algorithms = resolve([*names, *annealing], sources.step, budgets=budgets)
    series = series_of(
        network,
        str(file),
        alpha if network.takes_alpha else None,
        source,
        destinations=_group(destinations, network),
        max_range=max_range,
        fixed_cost=fixed_cost,
        levels=levels,
    )
    instance = series.instance(0, network)
    print(_reading(file, network, instance, alpha), file=sys.stderr)

    solved = solve_one(Setup(algorithms, has_budget=bool(budget)), series, network, timeout=timeout)
    warnings = {w for each in algorithms for step in each.steps for w in step.warnings(series)}
    for note in sorted(solved.notes | {each for each in warnings if "[include]" not in each}):
        print(printable(note), file=sys.stderr)
    if not as_json:
        print(_comparison(solved))
    if annealing and (late := solved.failures.get("anneal")) and late.cause == "timeout":
        del solved.failures["anneal"]  # nobody asked for it
        may_anneal = False
    if not asked and (budget or not as_json):
        seconds = budget or (None if may_anneal else min(60, (timeout or inf) / 2))
        advice = "--algorithm anneal" + (f" --budget {seconds:g}" if seconds else "")
        print(f"--json, --out and --plot give BUS's tree. For anneal's: {advice}", file=sys.stderr)
    for name, failure in solved.failures.items():
        print(printable(f"{name} failed ({failure.cause}): {failure.message}"), file=sys.stderr)
        for line in failure.traceback.splitlines():
            print(printable(line), file=sys.stderr)
    if tree := solved.trees.get(chosen):
        if as_json:
            print(tree_json(instance, chosen, tree))
        if out:
            write_tree(out, instance, chosen, tree)
        if plot:
            from reports.trees import draw_trees

            shown = {name: solved.trees[name] for name in ("bip", chosen) if name in solved.trees}
            draw_trees(instance, shown, plot, file.name)
    if solved.failures:
        raise typer.Exit(1)


def _group(written: str | None, network: Network) -> int | str | list[str] | None:
    """A bare number is a count. A comma makes it an id, as in `7,`."""
    from mebp.problem.group import ALL, DESTINATIONS

    if written is None or (written.strip().lower() == ALL and written not in network.ids):
        return None
    if written.strip().isdecimal():
        DESTINATIONS.check(int(written), "--destinations")
        return int(written)
    ids = [written] if written in network.ids else written.split(",")
    return [each.strip() for each in ids if each.strip()]


def _programs(commands: list[str], start: bool) -> dict[str, Command]:
    """Each is named after the last file in its command, or else its first word."""
    from pipeline.experiment.spec import Command

    programs: dict[str, Command] = {}
    for command in commands:
        try:
            words = shlex.split(command)
            file = [words[0], *filter(os.path.isfile, words)][-1]
        except (ValueError, IndexError):
            raise InputError(f"The command {command!r} is empty, or has an open quote.") from None
        name = re.sub(r"\W|^(?=\d)", "_", Path(file).stem) or "program"
        while name in programs or name.lower() in BUILT_INS:
            name += "_program"
        programs[name] = Command(command=words, start=start)
    return programs


def _reading(file: Path, network: Network, instance: Instance, alpha: float) -> str:
    """One line on how the file was understood, so that a wrong guess is seen at once."""
    power = f"; alpha {alpha:g}" if network.takes_alpha else "; alpha does not apply"
    facts = f"{file}: {network.description}; source {network.ids[instance.source]}{power}"
    if instance.is_multicast:
        ids = [network.ids[node] for node in instance.destinations[:_MOST_IDS]]
        more = ", ..." if len(instance.destinations) > _MOST_IDS else ""
        facts += f"; {count(len(instance.destinations), 'destination')}: {', '.join(ids)}{more}"
    return printable(facts)


def _comparison(solved: Solved) -> str:
    reference = solved.trees["bip"].total_power if "bip" in solved.trees else 0
    rows = [("algorithm", "total power", "saving", "total seconds", "")]
    for name, tree in solved.trees.items():
        saving = f"{1 - tree.total_power / reference:z.2%}" if reference else "-"
        seconds = f"{solved.total_seconds[name]:.5f}"
        rows.append((name, f"{tree.total_power:.10g}", saving, seconds, _proof(tree)))
    return aligned(rows, range(1, 4))


def _proof(tree: Solution) -> str:
    if tree.proven is None:
        return ""
    if tree.proven:
        return "proven optimal"
    return f"not proven optimal; lower bound {tree.lower_bound:.10g}"
