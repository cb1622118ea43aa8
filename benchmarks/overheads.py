"""What the pipeline adds to the algorithms: for a row, a small run, and a user's algorithm."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from kernels import solve
from measuring import best_times, seconds_of

import mebp
import pipeline
from mebp.algorithms.warm_up import warm_up
from pipeline.experiment.spec import Command
from pipeline.plan.algorithms import resolve
from pipeline.plan.missing import missing
from pipeline.plan.plan import make_plan
from pipeline.plan.series import Series
from pipeline.plan.sources import Sources
from pipeline.plan.work import Batch, Setup, Task
from pipeline.store.folder import Folder
from pipeline.store.recorder import Recorder
from pipeline.worker.sandbox.sandbox import Sandbox, fork_server

MINE = """
import signal, time
import mebp
def wrapper(instance, start):
    return mebp.bus(instance, start)
def same(instance, start):
    return start
def busy(instance, start):
    while True:
        yield start
def asleep(instance, start):
    yield start
    time.sleep(9)
def deaf(instance, start):
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])  # as compiled code is
    yield from asleep(instance, start)
"""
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
        recorder.add([(batches, sandbox.run(Task(batches, seconds=600)))], {})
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


def users_algorithms(scratch: Path) -> None:
    """In a sandbox, against rows of BIP, which is each one's start and reference."""
    (scratch / "mine.py").write_text(MINE)
    star = ["/bin/echo", "tree", "-1", *["0"] * 19]
    sources = Sources(scratch, {"echo": Command(command=star)})

    def seconds_each(name: str, count: int, **options: Any) -> float:
        setup = Setup(resolve([name], sources.step), **options)
        batch = Batch(Series("uniform", 20, 2.0, "random", 1), range(count), setup.groups()[-1])
        with Sandbox(setup) as sandbox:
            assert sandbox.run(Task([batch.cut(1)[0]])).rows == 1
            [seconds] = best_times(partial(sandbox.run, Task([batch], seconds=600)), repeats=3)
        return seconds / count

    with fork_server():
        bip = seconds_each("bip", 2000)
        for what, seconds in {
            "a trivial function": seconds_each("mine.py:same", 2000),
            "the same with isolate = true": seconds_each("mine.py:same", 20, isolate=True),
            "a trivial program": seconds_each("echo", 200),
        }.items():
            print(f"{what}: {(seconds - bip) * 1e3:.2f} ms more, {seconds / bip:.0f} x BIP's row")
        sources.programs = {"sleeper": Command(command=["sh", "-c", f"{' '.join(star)}; sleep 9"])}
        for name in ("mine.py:busy", "mine.py:asleep", "mine.py:deaf", "sleeper", "anneal"):
            print(f"{name} takes {seconds_each(f'{name}(budget=1)', 1):.3f} x a budget of 1 s")


def wrapper(scratch: Path) -> None:
    """A function that only calls `bus` should be timed like `bus`."""
    (scratch / "mine.py").write_text(MINE)
    names = ["bus", f"{scratch / 'mine.py'}:wrapper"]
    experiment = {"algorithms": names, "instances": {"nodes": 5000, "count": 200}}
    folder = pipeline.run(
        experiment, scratch / "wrapper", workers=1, report=False, progress=False
    ).folder
    seconds = pipeline.table(folder, "ranking").set_index("algorithm").seconds
    ratio = seconds[names[1]] / seconds["bus"]
    print(f"a wrapper of bus at 5,000 nodes: {ratio:.2f} x its total time")


def dry_run(_: Path) -> None:
    variants = {"shrink": {"r": list(range(1, 201))}}
    experiment = {
        "algorithms": "shrink",
        "parameters": variants,
        "instances": {"nodes": [*range(10, 1010)]},
    }
    seconds = seconds_of(lambda: pipeline.estimate(experiment))
    print(f"--dry-run on 200 variants and 1,000 sizes: {seconds:.0f} s")


def main() -> None:
    warm_up()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, so for both sides
    with tempfile.TemporaryDirectory() as scratch:
        for part in (whole_row, paper_run, users_algorithms, wrapper, dry_run):
            part(Path(scratch))


if __name__ == "__main__":
    main()
