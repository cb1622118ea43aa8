"""A million instances through the command, against the same work in a bare process pool."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import psutil
from measuring import seconds_of

from pipeline.plan.missing import missing
from pipeline.plan.plan import make_plan
from pipeline.plan.work import Batch, Setup
from pipeline.worker.sandbox.runner import Assignment, Runner
from pipeline.worker.steps.shared_state import SharedState

WORKERS = 2


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def mebp(*arguments: object) -> Usage:
    """The command's time from start to end, and the peak memory of its own process."""
    command = [sys.executable, "-m", "pipeline", *map(str, arguments)]
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.2)
    assert process.returncode == 0, command
    return Usage(time.perf_counter() - began, peak / 1e6)


def run(file: Path) -> Usage:
    return mebp("run", file, "--out", file.with_suffix(""), "--no-report", "--workers", WORKERS)


def _work(setup: Setup, batch: Batch) -> int:
    return sum(
        piece.rows for piece in Runner(setup, Path(), SharedState()).outcomes(Assignment(0, batch))
    )


def _in_pieces(batches: list[Batch]) -> Iterator[Batch]:
    for batch in batches:
        while batch.replicates:
            piece, batch = batch.cut(max(1, 200_000 // batch.series.nodes))
            yield piece


def bare_pool(file: Path) -> None:
    """Generate, solve and check every instance, and throw the rows away."""
    plan = make_plan(file)
    pieces = list(_in_pieces(missing(plan, {})))
    with ProcessPoolExecutor(WORKERS, get_context("spawn")) as pool:
        assert sum(pool.map(_work, [Setup(plan.algorithms)] * len(pieces), pieces)) == plan.rows


def experiment(path: Path, counts: dict[int, int]) -> Path:
    blocks = (f"[[instances]]\nnodes = {nodes}\ncount = {n}\n" for nodes, n in counts.items())
    path.write_text("".join(blocks))
    return path


def against_pool(name: str, file: Path) -> Usage:
    usage, pool = run(file), seconds_of(lambda: bare_pool(file))
    print(f"{name}: {usage.seconds:.0f} s, {pool / usage.seconds:.0%} of a bare pool's throughput")
    return usage


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=1_000_000)
    instances = parser.parse_args().instances
    with tempfile.TemporaryDirectory() as scratch:
        tenth = run(experiment(Path(scratch, "tenth.toml"), {100: instances // 10}))
        file = experiment(Path(scratch, "whole.toml"), {100: instances})
        whole = against_pool(f"{instances:,} instances of 100 nodes", file)
        print(f"client's peak: {whole.megabytes:.0f} MB; for a tenth, {tenth.megabytes:.0f} MB")
        sizes = [path.stat().st_size for path in Path(scratch, "whole/results").iterdir()]
        print(f"{len(sizes)} result files, {sum(sizes) / instances / 4:.1f} bytes a row")
        print(f"running it again: {run(file).seconds:.1f} s")
        report = mebp("report", file.with_suffix(""))
        print(f"its report: {report.seconds:.0f} s, {report.megabytes:.0f} MB")
        for name in ("tenth", "whole"):
            merge = mebp("merge", Path(scratch, name), "--out", Path(scratch, f"merged-{name}"))
            print(f"merging the {name}: {merge.seconds:.0f} s, {merge.megabytes:.0f} MB")
        mixed = {100: instances // 4, 100_000: instances // 4000}
        against_pool("100 and 100,000 nodes mixed", experiment(Path(scratch, "mixed.toml"), mixed))


if __name__ == "__main__":
    main()
