"""From workers' outcomes to the rows of `results` and `failures`."""

import math

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mebp.tables.columns import MEASURES, ORIGIN
from mebp.tables.schema import FAILURES, RESULTS, SCHEMAS, SERIES
from pipeline.plan.chains import Chain
from pipeline.plan.work import Batch, Finished, Outcome, Setup, Trial
from pipeline.store.atomic import as_parquet
from pipeline.store.folder import DETAILS

#: Times are kept to a tenth of a microsecond. Further digits are noise, and would fill the disk.
_TIMES, _DECIMALS = ("seconds", "total_seconds", "cpu_seconds"), 7
_OF_BATCH = pa.schema([*SERIES, *map(RESULTS.field, ["repeat", *(each.name for each in ORIGIN)])])


def result_rows(finished: list[Finished], algorithms: list[Chain], run_id: str) -> pa.Table:
    values = np.concatenate([outcome.values for _, outcome in finished])
    firsts = np.cumsum([0, *(len(task) for task, _ in finished[:-1])])
    values["batch"] += firsts.repeat([len(outcome.values) for _, outcome in finished])
    batches = [(batch, outcome) for task, outcome in finished for batch in task]
    places = (pa.array(values[name]) for name in Trial._fields)
    columns = _identities(batches, algorithms, run_id, *places)
    for name in (column.name for column in MEASURES):
        own = values[name].round(_DECIMALS) if name in _TIMES else values[name]
        columns[name] = pa.array(own, from_pandas=True).cast(RESULTS.field(name).type)
    return pa.table(columns, schema=RESULTS)


def encode(finished: Finished, algorithms: list[Chain], run_id: str) -> None:
    """Turn an outcome's rows into the file that the client would have made of them."""
    outcome = finished[1]
    outcome.encoded = as_parquet(result_rows([finished], algorithms, run_id)), outcome.rows
    outcome.values = outcome.values[:0]


def detail_rows(finished: list[Finished], algorithms: list[Chain]) -> dict[str, pa.Table]:
    rows: dict[str, list[tuple[object, ...]]] = {name: [] for name in DETAILS}
    for task, outcome in finished:
        for trial, (trace, metrics, parent) in outcome.details.items():
            batch, name = task[trial.batch], algorithms[trial.algorithm].name
            key = f"{batch.series.id}-{trial.replicate}", name, batch.repeat
            rows["traces"] += [(*key, *point) for point in trace]
            rows["metrics"] += [(*key, *metric) for metric in metrics.items()]
            rows["trees"] += [] if parent is None else [(*key, parent)]
    return {
        name: pa.table(list(map(list, zip(*own, strict=True))), schema=SCHEMAS[name])
        for name, own in rows.items()
        if own
    }


def failure_rows(finished: list[Finished], setup: Setup, run_id: str) -> pa.Table:
    failed = [
        ((task[trial.batch], outcome), trial.replicate, trial.algorithm, failure)
        for task, outcome in finished
        for trial, failure in outcome.failures.items()
    ]
    if not failed:
        return FAILURES.empty_table()
    batches, replicates, numbers, failures = map(list, zip(*failed, strict=True))
    places = (range(len(batches)), replicates, numbers)
    columns = _identities(batches, setup.algorithms, run_id, *map(pa.array, places))
    for name in ("cause", "message", "seconds", "cpu_seconds"):
        values = [getattr(each, name) for each in failures]
        columns[name] = pa.array(values, FAILURES.field(name).type, from_pandas=True)
    limits = (b.limit(setup.algorithms[n]) for (b, _), n in zip(batches, numbers, strict=True))
    columns["timeout"] = [limit if limit < math.inf else None for limit in limits]
    columns["memory"] = [setup.memory] * len(failed)
    return pa.table(columns, schema=FAILURES)


def _identities(
    batches: list[tuple[Batch, Outcome]],
    algorithms: list[Chain],
    run_id: str,
    batch: pa.Array,
    replicate: pa.Array,
    algorithm: pa.Array,
) -> dict[str, pa.Array]:
    """The columns that say which instance and algorithm each row is about, and its origin."""
    shared = [
        each.series.as_row()
        | {"repeat": each.repeat, "run_id": run_id, "attempts": each.attempts}
        | {"machine": outcome.machine and outcome.machine.machine}
        for each, outcome in batches
    ]
    rows = pa.Table.from_pylist(shared, _OF_BATCH).take(batch)
    ids = pc.binary_join_element_wise(rows["series_id"], replicate.cast(pa.string()), "-")
    return {
        "instance_id": ids,
        **{name: rows[name] for name in _OF_BATCH.names},
        "replicate": replicate,
        "algorithm": pa.array([each.name for each in algorithms]).take(algorithm),
        "algorithm_version": pa.array([each.version for each in algorithms]).take(algorithm),
    }
