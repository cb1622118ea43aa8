"""From a stored row back to its instance and trees."""

import math
import os
from dataclasses import dataclass
from typing import Any

from mebp import Instance, Solution
from mebp.algorithms.names import in_order, is_users, steps_of
from mebp.errors import InputError
from pipeline.operations.solve import solve_one
from pipeline.plan.algorithms import BIP, Algorithm, resolve
from pipeline.plan.series import Series
from pipeline.plan.work import Setup
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from pipeline.store.inputs import read_code


@dataclass(frozen=True)
class Replay:
    instance: Instance
    trees: dict[str, Solution]
    """Rebuilt now, BIP's first."""
    stored: dict[str, float]
    """The total power in each of the instance's rows."""
    skipped: dict[str, str]
    """The algorithms that were not run again, and why."""
    mismatches: dict[str, str]
    """The algorithms that did not give their stored power again, and what they did."""


def replay(folder: str | os.PathLike[str], instance_id: str, *, run_code: bool = False) -> Replay:
    """Rebuild an instance and its trees, and compare their powers with the stored ones.

    Users' algorithms are left out, unless `run_code` says that the folder's code may be run.
    """
    stored = Folder.existing(folder)
    rows, failed = _rows_of(stored, instance_id.strip())
    any_row = next(iter((rows | failed).values()))
    series, replicate = Series.of(any_row), any_row["replicate"]
    network = stored.read_network(series.network_id) if series.network_id else None

    skipped = {name: f"it failed ({row['cause']})" for name, row in failed.items()}
    algorithms = [BIP]
    for name in in_order(rows.keys() - {"bip"}):
        if is_users(name) and not run_code:
            skipped[name] = "it is code from the folder; if you trust that, add --run-code"
        elif rows[name]["proven"] is False:
            skipped[name] = "it ran out of time, so its tree cannot be rebuilt"
        elif (algorithm := _algorithm(stored, rows[name])).version != rows[name][
            "algorithm_version"
        ]:
            skipped[name] = "it is from another version of the algorithm"
        else:
            algorithms.append(algorithm)

    solved = solve_one(Setup(algorithms), series, replicate, network)
    powers = {name: rows[name]["total_power"] for name in in_order(rows)}
    mismatches = {name: failure.message for name, failure in solved.failures.items()}
    for name, tree in solved.trees.items():
        if name in powers and not math.isclose(tree.total_power, powers[name], rel_tol=1e-9):
            mismatches[name] = f"It now gives {tree.total_power:.10g}."
    return Replay(series.instance(replicate, network), solved.trees, powers, skipped, mismatches)


def _rows_of(folder: Folder, instance_id: str) -> list[dict[str, dict[str, Any]]]:
    """The instance's results and its failures, each by algorithm."""
    with open_database(folder) as db:
        answers = [
            db.sql(f"FROM {table} WHERE instance_id = ?", params=[instance_id])
            .to_arrow_table()
            .to_pylist()
            for table in ("results", "failures")
        ]
        if not any(answers):
            example = db.sql("SELECT min(instance_id) FROM results").fetchall()[0][0]
            hint = f" Ids are in the column instance_id, such as {example}." if example else ""
            raise InputError(f"{folder.path} has no instance {instance_id!r}.{hint}")
    return [{row["algorithm"]: row for row in answer} for answer in answers]


def _algorithm(folder: Folder, row: dict[str, Any]) -> Algorithm:
    """A user's step has its code's digest for a version."""
    steps = zip(steps_of(row["algorithm"]), row["algorithm_version"].split(".")[1:], strict=False)
    codes = (read_code(folder, version) for step, version in steps if is_users(step))
    return resolve([row["algorithm"]], lambda _: next(codes))[-1]
