"""How many workers one run feeds.

The workers are Dask's own, many to a process. In place of computing, each sleeps for as long as the
instances take here, and returns a result of the real size. This process is client and scheduler.
"""

import asyncio
import logging
import sys
import tempfile
import time
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import dask
import numpy as np
from distributed import Client, LocalCluster, Worker

import pipeline
from pipeline.cluster.open_files import allow_open_files
from pipeline.cluster.settings import quiet_dask
from pipeline.plan.missing import missing
from pipeline.plan.plan import make_plan
from pipeline.plan.work import ROW, Finished, Outcome, Task
from pipeline.store import rows
from pipeline.worker import tasks
from pipeline.worker.sandbox.sandbox import Sandbox

CASES = ((1000, 5000), (252, 100))  # workers, and nodes
SECONDS, PROCESSES = 150, 4


class Costs(NamedTuple):
    seconds: float  # for an instance
    bytes: float  # for a row, as Parquet
    values: Any  # of some real rows


def real_costs(nodes: int) -> Costs:
    plan = make_plan({"instances": {"nodes": nodes, "count": 10**7}})
    with Sandbox(plan.setup) as sandbox:
        outcome = sandbox.run(Task(batches := missing(plan, {}), seconds=3))
    values = outcome.values
    rows.encode((batches, outcome), plan.algorithms, "benchmark")
    return Costs(outcome.seconds / outcome.instances, len(outcome.encoded[0]) / len(values), values)


def host(address: str, workers: int, costs: Costs) -> None:
    class Sleeper:
        has_ended = False

        def __init__(self, *_: object) -> None:
            self.wait_until_ready = self.close = lambda *_: None

        def run(self, task: Task, _: Callable[[], bool]) -> Outcome:
            [batch] = task.batches
            time.sleep(seconds := len(batch.replicates) * costs.seconds)
            if batch.rows >= tasks._FILE_ROWS:  # they will not be looked at
                values = np.broadcast_to(np.zeros(1, ROW), batch.rows)
            else:
                values = np.resize(costs.values, batch.rows)
                values["replicate"] = np.repeat(batch.replicates, len(batch.algorithms))
            return Outcome(len(batch.replicates), seconds, values)

    def encode(finished: Finished, *_: object) -> None:
        outcome = finished[1]
        outcome.encoded = bytes(int(costs.bytes * outcome.rows)), outcome.rows
        outcome.values = outcome.values[:0]

    async def serve() -> None:
        options = {"nthreads": 1, "host": "127.0.0.1", "memory_limit": 0, "dashboard": False}
        started = [
            await Worker(address, dashboard_address="127.0.0.1:0", **options)
            for _ in range(workers)
        ]
        await asyncio.gather(*(worker.finished() for worker in started))

    tasks.Sandbox, tasks.differences, rows.encode = Sleeper, lambda _: "", encode
    logging.disable()
    allow_open_files()
    with quiet_dask(), dask.config.set({"distributed.admin.system-monitor.interval": "1h"}):
        asyncio.run(serve())


def feed(workers: int, nodes: int, scratch: Path) -> None:
    costs = real_costs(nodes)
    count = min(int(SECONDS * workers / costs.seconds), 10**8)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with quiet_dask(), LocalCluster(n_workers=0, **options) as cluster, Client(cluster) as client:
        arguments = cluster.scheduler_address, workers // PROCESSES, costs
        spawn = get_context("spawn")
        hosts = [spawn.Process(target=host, args=arguments) for _ in range(PROCESSES)]
        try:
            for process in hosts:
                process.start()
            workers = PROCESSES * (workers // PROCESSES)
            while len(cluster.scheduler.workers) < workers:
                time.sleep(1)
            began, used = time.perf_counter(), time.process_time()
            experiment = {"instances": {"nodes": nodes, "count": count}}
            done = pipeline.run(experiment, scratch, client=client, report=False, progress=False)
            seconds, used = time.perf_counter() - began, time.process_time() - used
        finally:
            for process in hosts:
                process.kill()
    assert done.computed == 4 * count
    work = count * costs.seconds
    print(
        f"{workers:,} workers, {count:,} instances of {nodes:,} nodes: {seconds:.0f} s, "
        f"busy {work / workers / seconds:.0%}; client and scheduler use {used:.0f} s "
        f"of processor time, so one core feeds {work / used:,.0f}"
    )


def main() -> None:
    allow_open_files()
    for workers, nodes in [tuple(map(int, sys.argv[1:]))] if sys.argv[1:] else CASES:
        with tempfile.TemporaryDirectory() as scratch:
            feed(workers, nodes, Path(scratch))


if __name__ == "__main__":
    main()
