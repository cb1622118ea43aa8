"""A plan's own files in the folder, which let it be reported on and replayed anywhere."""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa

from mebp.errors import InputError
from mebp.tables.schema import PLANNED, SERIES
from pipeline.plan.code import Code, Module
from pipeline.plan.plan import Plan
from pipeline.store.atomic import write_table
from pipeline.store.folder import Folder, Manifest, plain_name


def store_plan(folder: Folder, plan: Plan) -> None:
    folder.write_manifest(Manifest(plan.experiment.name, plan.experiment.margin))
    for digest, network in plan.networks.items():
        folder.keep(folder.networks / digest, network.to_bytes())
    for code in {step.code for each in plan.algorithms for step in each.steps if step.code}:
        modules = {  # without the paths of this machine, as a folder may be sent to others
            name: module._asdict() | {"path": Path(module.path).name}
            for name, module in code.modules.items()
        }
        text = json.dumps({"entry": code.entry, "modules": modules}, indent=2)
        folder.keep(folder.plugins / f"{code.digest}.json", text.encode())
    write_table(folder.plan, _planned(plan))


def read_code(folder: Folder, digest: str) -> Code:
    path = folder.plugins / f"{plain_name(digest)}.json"
    try:
        stored = json.loads(path.read_bytes())
        modules = {name: Module(**module) for name, module in stored["modules"].items()}
        return Code(digest, stored["entry"], modules)
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is missing or damaged, so its code cannot be run.") from None


def _planned(plan: Plan) -> pa.Table:
    series, algorithm = np.divmod(
        np.arange(len(plan.series) * len(plan.algorithms)), len(plan.algorithms)
    )
    rows = pa.Table.from_pylist([each.as_row() for each in plan.series.values()], SERIES)
    names = pa.array([each.name for each in plan.algorithms])
    counts = pa.array([plan.counts[key] for key in plan.series])
    columns = [*rows.take(series).columns, names.take(algorithm), counts.take(series)]
    return pa.table(columns, schema=PLANNED)
