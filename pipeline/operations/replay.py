"""From a stored row back to its instance and trees."""

import math
import os
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mebp import Instance, Solution
from mebp.algorithms.names import calls_of, describe, in_order
from mebp.errors import InputError
from pipeline.operations.solve import solve_one
from pipeline.plan.algorithms import resolve
from pipeline.plan.chains import BIP, Chain
from pipeline.plan.series import Series
from pipeline.plan.sources import function_step
from pipeline.plan.work import Setup
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from pipeline.store.inputs import read_code, read_network


@dataclass(frozen=True)
class Replay:
    instance: Instance
    trees: dict[str, Solution]
    """Rebuilt now or read from the folder, BIP's first."""
    stored: dict[str, float]
    """The total power in each of the instance's rows."""
    skipped: dict[str, str]
    """The algorithms that were not run again, and why."""
    mismatches: dict[str, str]
    """The algorithms that did not give their stored power again, and what they did."""

    def _repr_png_(self) -> bytes:
        from reports.trees import draw_trees

        with tempfile.TemporaryDirectory(prefix="mebp-") as scratch:
            draw_trees(self.instance, self.drawn, path := Path(scratch, "trees.png"))
            return path.read_bytes()

    @property
    def drawn(self) -> dict[str, Solution]:
        """As many trees as fit one picture."""
        return dict(list(self.trees.items())[:12])


def replay(
    folder: str | os.PathLike[str], instance_id: str, *, run_code: bool = False, repeat: int = 0
) -> Replay:
    """Rebuild an instance and its trees, and compare their powers with the stored ones.

    Trees that cannot be computed again are read from the folder.

    Parameters
    ----------
    folder, instance_id
        A result folder, and a value from its column of that name.
    run_code
        Whether the users' code in the folder may be run. If not, their algorithms are left out.
    repeat
        Which run of the random algorithms to rebuild.

    Returns
    -------
    Replay
        The instance, each algorithm's tree, and any that no longer gives its stored power.

    Examples
    --------
    ::

        replay("results/paper", "uniform-1000-2e6eb70abf6b-0").trees["bus"]
    """
    stored = Folder.existing(folder)
    rows, failed, kept = _rows_of(stored, instance_id.strip(), repeat)
    any_row = next(iter((rows | failed).values()))
    series, replicate = Series.of(any_row), any_row["replicate"]
    network = read_network(stored, series.network_id) if series.network_id else None
    instance = series.instance(replicate, network)

    skipped = {name: f"it failed ({row['cause']})" for name, row in failed.items()}
    algorithms = [BIP]
    for name in in_order(rows.keys() - {"bip", *kept}):
        row = rows[name]
        if describe(name).is_users and not run_code:
            skipped[name] = "it is code from the folder; if you trust that, add --run-code"
        elif any(s.built_in and s.budget(1) for s in calls_of(name)):
            skipped[name] = "its tree depended on the clock, and is no longer in the folder"
        elif row["proven"] is False:
            skipped[name] = "it ran out of time, so its tree cannot be rebuilt"
        elif (algorithm := _algorithm(stored, row)).version != row["algorithm_version"]:
            skipped[name] = "it is from another version of the algorithm"
        else:
            algorithms.append(algorithm)

    trees, _, failures, _ = solve_one(Setup(algorithms), series, network, replicate, repeat)
    for name in kept:
        tree = Solution.from_parents(instance, kept[name]["parent"])
        trees[name] = replace(tree, **{k: rows[name][k] for k in ("lower_bound", "proven")})
    powers = {name: rows[name]["total_power"] for name in in_order(rows)}
    mismatches = {name: failure.message for name, failure in failures.items()}
    for name, tree in trees.items():
        if name in powers and not math.isclose(tree.total_power, powers[name], rel_tol=1e-9):
            mismatches[name] = f"It now gives {tree.total_power:.10g}."
    ordered = {name: trees[name] for name in in_order(trees)}
    return Replay(instance, ordered, powers, skipped, mismatches)


def _rows_of(folder: Folder, instance_id: str, repeat: int) -> list[dict[str, dict[str, Any]]]:
    """The instance's results, failures and stored trees, each by algorithm."""
    with open_database(folder) as db:
        answers = [
            db.sql(f"FROM {table} WHERE instance_id = ?", params=[instance_id])
            .to_arrow_table()
            .to_pylist()
            for table in ("results", "failures", "trees")
        ]
        if not any(answers):
            example = db.sql("SELECT min(instance_id) FROM results").fetchall()[0][0]
            hint = f" Ids are in the column instance_id, such as {example}." if example else ""
            raise InputError(f"{folder.path} has no instance {instance_id!r}.{hint}")
    if repeat not in (repeats := {row["repeat"] for answer in answers for row in answer}):
        raise InputError(f"{instance_id} has no repeat {repeat}. Its last is {max(repeats)}.")

    def is_wanted(row: dict[str, Any]) -> bool:
        return bool(row["repeat"] == (repeat if describe(row["algorithm"]).is_random else 0))

    return [{row["algorithm"]: row for row in filter(is_wanted, answer)} for answer in answers]


def _algorithm(folder: Folder, row: dict[str, Any]) -> Chain:
    """A user's step has its code's digest for a version."""
    steps = zip(calls_of(row["algorithm"]), row["algorithm_version"].split(".")[1:], strict=False)
    codes = (read_code(folder, version) for step, version in steps if not step.built_in)
    return resolve([row["algorithm"]], lambda call: function_step(call, next(codes)))[-1]
