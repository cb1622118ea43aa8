"""Time and peak memory of a report on millions of stored rows.

Run `python benchmarks/report.py`. The rows are made up, since their values do not affect the cost.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import duckdb

from reports import schema

ALGORITHMS = ["bip", "sweep", "sweep_critical", "bus"]
LAYOUTS = ["uniform", "disc", "clusters", "grid", "corridor", "cube"]
ROWS_PER_FILE = 100_000


def write_rows(folder: Path, rows: int, configurations: int) -> None:
    db = duckdb.connect(config={"threads": 1})
    db.register("empty", schema.RESULTS.empty_table())
    for start in range(0, rows, ROWS_PER_FILE):
        db.sql(f"""
            FROM empty UNION ALL BY NAME
            SELECT left(md5(instance::VARCHAR), 16) AS instance_id, series::VARCHAR AS series_id,
                   {LAYOUTS}[series // 9 % 6 + 1] AS layout, 2.0 + series // 3 % 3 AS alpha,
                   1000 * (1 + series % 3 + 3 * (series // 54)) AS nodes, 'random' AS source,
                   instance // {configurations} AS replicate, {ALGORITHMS}[step + 1] AS algorithm,
                   if(step = 0, 100, 94 + noise) AS relative_power,
                   relative_power / 100 AS total_power,
                   (sign(step) * nodes * noise / 4)::BIGINT AS arc_exchanges,
                   (step * (1 + noise))::BIGINT AS rounds, nodes * rounds AS node_checks,
                   nodes * (1 + step + noise) / 1e6 AS seconds
            FROM (
                SELECT i // 4 AS instance, i % 4 AS step, instance % {configurations} AS series,
                       hash(i) / 2 ** 64 AS noise
                FROM range({start}, {min(start + ROWS_PER_FILE, rows)}) AS numbers(i)
            )
        """).write_parquet(str(folder / f"{start}.parquet"))


def measure(folder: Path) -> tuple[float, float]:
    """Seconds, imports included, and the process's peak memory in GB."""
    started = time.perf_counter()
    from reports.report import write_report

    db = duckdb.connect(config={"threads": 1})
    db.sql("SET enable_progress_bar = false")
    db.read_parquet(str(folder / "*.parquet")).create_view("results")
    for name in ("failures", "planned", "runs"):
        db.register(name, getattr(schema, name.upper()).empty_table())
    write_report(db, folder / "report", title="Benchmark")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - started, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=4_000_000)
    parser.add_argument("--configurations", type=int, nargs="+", default=[1, 2, 54])
    options = parser.parse_args()
    for configurations in options.configurations:
        # A new process each time, so that the peak is this report's alone.
        fresh = ProcessPoolExecutor(1, get_context("spawn"))
        with tempfile.TemporaryDirectory() as folder, fresh:
            write_rows(Path(folder), options.rows, configurations)
            seconds, memory = fresh.submit(measure, Path(folder)).result()
        print(
            f"{options.rows:,} rows, {configurations:>3} configurations, one core: "
            f"{seconds:5.1f} s, {memory:.2f} GB"
        )


if __name__ == "__main__":
    main()
