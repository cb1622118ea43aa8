"""From workers' outcomes to the rows of `results` and `failures`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mebp.tables.columns import MEASURES
from mebp.tables.schema import FAILURES, RESULTS, SCHEMAS, SERIES
from pipeline.plan.steps import Chain
from pipeline.plan.work import Batch, Finished, Trial
from pipeline.store.atomic import as_parquet
from pipeline.store.folder import DETAILS


def result_rows(finished: list[Finished], algorithms: list[Chain]) -> pa.Table:
    batches = [batch for task, _ in finished for batch in task]
    values = np.concatenate([outcome.values for _, outcome in finished])
    firsts = np.cumsum([0, *(len(task) for task, _ in finished[:-1])])
    values["batch"] += firsts.repeat([len(outcome.values) for _, outcome in finished])
    columns = _identities(batches, algorithms, *(pa.array(values[name]) for name in Trial._fields))
    for name in (column.name for column in MEASURES):
        columns[name] = pa.array(values[name], from_pandas=True).cast(RESULTS.field(name).type)
    return _complete(columns, RESULTS)


def encode(finished: Finished, algorithms: list[Chain]) -> None:
    """Turn an outcome's rows into the file that the client would have made of them."""
    outcome = finished[1]
    outcome.encoded = as_parquet(result_rows([finished], algorithms)), outcome.rows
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


def failure_rows(finished: list[Finished], algorithms: list[Chain], run_id: str) -> pa.Table:
    failed = [
        (task[trial.batch], trial.replicate, trial.algorithm, failure.cause, failure.message)
        for task, outcome in finished
        for trial, failure in outcome.failures.items()
    ]
    if not failed:
        return FAILURES.empty_table()
    batches, replicates, numbers, causes, messages = map(list, zip(*failed, strict=True))
    places = (range(len(batches)), replicates, numbers)
    columns = _identities(batches, algorithms, *map(pa.array, places))
    columns |= {"cause": causes, "message": messages, "run_id": [run_id] * len(failed)}
    return _complete(columns, FAILURES)


def _complete(columns: dict[str, pa.Array], schema: pa.Schema) -> pa.Table:
    rows = len(columns["instance_id"])
    return pa.table({f.name: pa.nulls(rows, f.type) for f in schema} | columns, schema=schema)


def _identities(
    batches: list[Batch],
    algorithms: list[Chain],
    batch: pa.Array,
    replicate: pa.Array,
    algorithm: pa.Array,
) -> dict[str, pa.Array]:
    """The columns that say which instance and algorithm each row is about."""
    series = pa.Table.from_pylist([each.series.as_row() for each in batches], SERIES).take(batch)
    ids = pc.binary_join_element_wise(series["series_id"], replicate.cast(pa.string()), "-")
    return {
        "instance_id": ids,
        **{name: series[name] for name in SERIES.names},
        "replicate": replicate,
        "repeat": pa.array([each.repeat for each in batches], pa.int64()).take(batch),
        "algorithm": pa.array([each.name for each in algorithms]).take(algorithm),
        "algorithm_version": pa.array([each.version for each in algorithms]).take(algorithm),
    }
