"""The time to prove an optimum, also as a ratio to SciPy's finding 100,000 nodes' neighbours."""

import time
from statistics import mean, median
from unittest.mock import patch

from measuring import cpu_seconds
from scipy.spatial import cKDTree

import mebp
from mebp.algorithms.exact import ANNEALED_START_FROM
from mebp.problem.layouts import generate

INSTANCES = {20: 100, 50: 20, 70: 6, 100: 4}  # how many, by their nodes
LIMIT = 20  # seconds


def uniform(nodes: int, replicate: int) -> mebp.Instance:
    return mebp.Instance.from_points(generate("uniform", nodes, seed=1, replicate=replicate))


def solve(instance: mebp.Instance, annealed_from: int) -> tuple[float, mebp.Solution]:
    with patch("mebp.algorithms.exact.optimal.ANNEALED_START_FROM", annealed_from):
        began = time.process_time()
        tree = mebp.optimal(instance, time_limit=LIMIT)
        return time.process_time() - began, tree


def main() -> None:
    mebp.optimal(uniform(ANNEALED_START_FROM, 0))  # compiles and imports
    points = generate("uniform", 100_000, seed=1, replicate=0)
    scipy = min(cpu_seconds(lambda: cKDTree(points).query(points, 9)) for _ in range(5))
    print(f"SciPy on 100,000 points: {scipy:.3f} s")
    for nodes, count in INSTANCES.items():
        starts = {"BUS": nodes + 1} | ({"anneal": nodes} if nodes >= ANNEALED_START_FROM else {})
        rows = [[solve(uniform(nodes, i), each) for each in starts.values()] for i in range(count)]
        for start, results in zip(starts, zip(*rows, strict=True), strict=True):
            times, trees = zip(*results, strict=True)
            print(
                f"{count:>3} of {nodes} uniform points, from {start}: "
                f"median {median(times):.3f} s, {median(times) / scipy:.2f} x SciPy; "
                f"mean {mean(times):.3f} s; worst {max(times):.3f} s; "
                f"{sum(tree.proven for tree in trees)} proven; "
                f"mean power {mean(tree.total_power for tree in trees):.4f}, "
                f"{mean(tree.total_power / tree.lower_bound - 1 for tree in trees):.1%} "
                "above the bound"
            )


if __name__ == "__main__":
    main()
