"""What the pipeline adds to the algorithms: for a row, for a small run, and for a task."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from kernels import solve
from measuring import best_times

import mebp
from mebp.algorithms.warm_up import warm_up
from pipeline.cluster.dispatch import Dispatcher
from pipeline.cluster.local import Local
from pipeline.cluster.workers import Workers
from pipeline.plan.backlog import Backlog
from pipeline.plan.missing import missing
from pipeline.plan.plan import make_plan
from pipeline.plan.work import Batch, Outcome, Setup, Task
from pipeline.store.folder import Folder
from pipeline.store.recorder import Recorder
from pipeline.worker.fingerprint import fingerprint
from pipeline.worker.sandbox import Sandbox

IDLE_CLUSTER = """
from distributed import Client, LocalCluster
options = dict(threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
with LocalCluster(n_workers=2, **options) as cluster, Client(cluster):
    pass
"""


def whole_row(scratch: Path, count: int = 5000) -> None:
    """Generate, solve and check in a sandbox, and store, against the library's calls alone."""
    plan = make_plan({"instances": [{"nodes": 100, "count": count}]})
    batches = missing(plan, {})
    points = [batches[0].series.instance(replicate).points for replicate in range(count)]

    def algorithms_alone() -> None:
        for each in points:
            solve(mebp.Instance.from_points(each))

    def whole(sandbox: Sandbox) -> None:
        recorder = Recorder(Folder(tempfile.mkdtemp(dir=scratch)), plan, {})
        recorder.add([(batches, sandbox.run(Task(batches, {}, seconds=600)))], {})
        recorder.finish("done", {})

    with Sandbox(Setup(plan.algorithms)) as sandbox:
        alone, rows = best_times(algorithms_alone, partial(whole, sandbox))
    print(
        f"whole rows at 100 nodes: {rows / count * 1e6:.0f} us an instance, "
        f"{rows / alone:.2f} x the algorithms alone"
    )


def paper_run(scratch: Path) -> None:
    def python(*arguments: str) -> None:
        shutil.rmtree(scratch / "results", ignore_errors=True)
        subprocess.run([sys.executable, *arguments], cwd=scratch, check=True, capture_output=True)

    ours, idle = best_times(
        partial(python, "-m", "pipeline", "run", "paper", "--no-report", "--workers", "2"),
        partial(python, "-c", IDLE_CLUSTER),
    )
    bokeh = "with" if find_spec("bokeh") else "without"  # the dashboard slows both sides
    print(f"mebp run paper --no-report, {bokeh} bokeh: {ours:.2f} s, ", end="")
    print(f"{ours / idle:.2f} x an idle local cluster")


class _OneByOne(Backlog):
    def take(self, slots: int) -> list[Batch]:
        self._pace.clear()  # with no pace to go by, each instance is a task
        return super().take(slots)


def client_costs(scratch: Path, tasks: int = 2000, instances: int = 25_000) -> None:
    """Processor time of the process that is both client and scheduler."""
    plan = make_plan({"instances": [{"nodes": 2, "count": tasks}]})
    setup = Setup(plan.algorithms)
    with Local(2).connect() as connection:
        workers = Workers(connection, ("benchmark", fingerprint(), pickle.dumps(setup)), 60, print)
        for _ in range(2):  # the first round starts the sandboxes
            began = time.process_time()
            list(Dispatcher(workers, _OneByOne(missing(plan, {})), {}).rounds())
        each_task = (time.process_time() - began) / tasks

    plan = make_plan({"instances": [{"nodes": 100, "count": instances}]})
    batches = missing(plan, {})
    with Sandbox(setup) as sandbox:
        sent = pickle.dumps(sandbox.run(Task(batches, {}, seconds=600)))
    outcome: Outcome = pickle.loads(sent)
    recorder, began = Recorder(Folder(scratch / "rows"), plan, {}), time.process_time()
    for _ in range(30):
        recorder.add([(batches, pickle.loads(sent))], {})
    recorder.finish("done", {})
    each_row = (time.process_time() - began) / recorder.rows

    print(f"client and scheduler: {each_task * 1e3:.1f} ms a task, {each_row * 1e6:.2f} us a row")
    busy = each_task + each_row * outcome.rows / outcome.seconds
    print(f"one core feeds {1 / busy:.0f} workers at 100 nodes, and {1 / each_task:.0f} at most")


def main() -> None:
    warm_up()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, so for both sides
    with tempfile.TemporaryDirectory() as scratch:
        for part in (whole_row, paper_run, client_costs):
            part(Path(scratch))


if __name__ == "__main__":
    main()
