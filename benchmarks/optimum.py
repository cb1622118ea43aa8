"""The time to prove an optimum, also as a ratio to SciPy's finding 100,000 nodes' neighbours."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median

from scipy.spatial import cKDTree

import mebp
from mebp.problem.layouts import generate

INSTANCES = {20: 100, 50: 20}  # how many, by their nodes


def cpu_seconds(task: Callable[[], object]) -> float:
    began = time.process_time()
    task()
    return time.process_time() - began


def uniform(nodes: int, replicate: int) -> mebp.Instance:
    return mebp.Instance.from_points(generate("uniform", nodes, seed=1, replicate=replicate))


def main() -> None:
    mebp.optimal(uniform(20, 0))  # compiles and imports
    points = generate("uniform", 100_000, seed=1, replicate=0)
    scipy = min(cpu_seconds(lambda: cKDTree(points).query(points, 9)) for _ in range(5))
    print(f"SciPy on 100,000 points: {scipy:.3f} s")
    for nodes, count in INSTANCES.items():
        times = [cpu_seconds(partial(mebp.optimal, uniform(nodes, i))) for i in range(count)]
        figures = (
            f"{name} {seconds:.3f} s, {seconds / scipy:.2f} x SciPy"
            for name, seconds in (("median", median(times)), ("worst", max(times)))
        )
        print(f"{count:>3} optima of {nodes} uniform points: {'; '.join(figures)}")


if __name__ == "__main__":
    main()
