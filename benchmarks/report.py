"""Time and peak memory of `mebp report` on millions of rows in many configurations.

The rows are made up, since their values do not affect the cost.
"""

import tempfile
from pathlib import Path

import duckdb
from scale import mebp

from pipeline.store.folder import Folder, Manifest
from reports import schema

ALGORITHMS = ["bip", "sweep", "sweep_critical", "bus"]
LAYOUTS = ["uniform", "disc", "clusters", "grid", "corridor", "cube"]
ROWS, ROWS_PER_FILE = 4_000_000, 100_000


def write_rows(folder: Path, rows: int, configurations: int) -> None:
    db = duckdb.connect(config={"threads": 1})
    db.register("empty", schema.RESULTS.empty_table())
    for start in range(0, rows, ROWS_PER_FILE):
        db.sql(f"""
            FROM empty UNION ALL BY NAME
            SELECT left(md5(instance::VARCHAR), 16) AS instance_id, series::VARCHAR AS series_id,
                   {LAYOUTS}[series // 9 % 6 + 1] AS layout, 2.0 + series // 3 % 3 AS alpha,
                   1000 * (1 + series % 3 + 3 * (series // 54)) AS nodes, 'random' AS source,
                   1 AS seed, 0 AS repeat, '1' AS algorithm_version,
                   instance // {configurations} AS replicate, {ALGORITHMS}[step + 1] AS algorithm,
                   if(step = 0, 100, 94 + noise) AS relative_power,
                   relative_power / 100 AS total_power,
                   (sign(step) * nodes * noise / 4)::BIGINT AS arc_exchanges,
                   (step * (1 + noise))::BIGINT AS rounds, nodes * rounds AS node_checks,
                   nodes * (1 + step + noise) / 1e6 AS seconds, 2 * seconds AS total_seconds
            FROM (
                SELECT i // 4 AS instance, i % 4 AS step, instance % {configurations} AS series,
                       hash(i) / 2 ** 64 AS noise
                FROM range({start}, {min(start + ROWS_PER_FILE, rows)}) AS numbers(i)
            )
        """).write_parquet(str(folder / f"{start}.parquet"))


def main() -> None:
    for configurations in (2, 54):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Folder(scratch)
            folder.write_manifest(Manifest("benchmark", margin=0.1))
            folder.results.mkdir()
            write_rows(folder.results, ROWS, configurations)
            seconds, megabytes = mebp("report", scratch)
        print(f"{configurations} configurations: {seconds:.0f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
