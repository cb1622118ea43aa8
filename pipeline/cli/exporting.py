"""A query's answer as a table, CSV, JSON or Parquet. All but the table are streamed."""

import csv
import json
import math
from collections.abc import Callable, Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyRelation

from mebp.text.wording import as_text
from pipeline.cli.aligning import aligned

TABLE_ROWS = 1000


def write_table(answer: DuckDBPyRelation, file: TextIO) -> None:
    rows = list(islice(_rows(answer), TABLE_ROWS + 1))
    cells = [[_shown(value) for value in row] for row in rows[:TABLE_ROWS]]
    numbers = {column for row in rows for column, value in enumerate(row) if _is_number(value)}
    print(aligned([answer.columns, *cells], numbers, rule=True), file=file)
    if len(rows) > TABLE_ROWS:
        print(f"... the first {TABLE_ROWS:,} rows. For all, use --format csv.", file=file)


def write_csv(answer: DuckDBPyRelation, file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(as_text, answer.columns))
    writer.writerows([as_text(v) if type(v) is str else v for v in row] for row in _rows(answer))


def write_json(answer: DuckDBPyRelation, file: TextIO) -> None:
    """A list of objects, one on each line."""
    rows, names, separator = _rows(answer), _distinct(answer.columns), "\n"
    file.write("[")
    for row in rows:
        record = _finite(dict(zip(names, row, strict=True)))
        file.write(separator + json.dumps(record, default=str, ensure_ascii=False))
        separator = ",\n"
    file.write("\n]\n")


def write_parquet(answer: DuckDBPyRelation, path: Path) -> None:
    batches = answer.to_arrow_reader(250_000)
    with pq.ParquetWriter(path, batches.schema, compression="zstd") as writer:
        for batch in batches:
            writer.write_batch(batch)


TEXT_FORMATS: dict[str, Callable[[DuckDBPyRelation, TextIO], None]] = {
    "table": write_table,
    "csv": write_csv,
    "json": write_json,
}


def _rows(answer: DuckDBPyRelation) -> Iterator[tuple[Any, ...]]:
    for batch in answer.to_arrow_reader(10_000):
        yield from zip(*map(_values, batch.columns), strict=True)


def _values(column: pa.Array) -> list[Any]:
    values: list[Any] = column.to_pylist()
    if pa.types.is_decimal(column.type) and not column.type.scale:  # as a sum of integers is
        return [value if value is None else int(value) for value in values]
    if pa.types.is_interval(column.type):
        return [value and _duration(*value) for value in values]
    return values


def _duration(months: int, days: int, nanoseconds: int) -> timedelta:
    return timedelta(days=30 * months + days, microseconds=nanoseconds // 1000)


def _distinct(names: list[str]) -> list[str]:
    distinct: list[str] = []
    for name in names:
        distinct.append(f"{name}_{len(distinct) + 1}" if name in distinct else name)
    return distinct


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {str(key): _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else str(value)
