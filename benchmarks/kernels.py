"""The algorithms' time, as a ratio to SciPy's merely finding each node's neighbours."""

import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from measuring import best_times
from scipy.spatial import cKDTree

import mebp
from mebp.algorithms.warm_up import warm_up
from mebp.arrays import Floats
from mebp.problem.axes import LAYOUTS
from mebp.problem.layouts import generate

LARGE = 100_000
SEARCHES = (mebp.sweep, mebp.sweep_critical, mebp.bus)


def solve(instance: mebp.Instance) -> None:
    start = mebp.bip(instance)
    for search in SEARCHES:
        search(instance, start)


def instance_of(points: Floats, alpha: float = 2) -> Callable[[], None]:
    return lambda: solve(mebp.Instance.from_points(points, alpha))


def uniform(nodes: int) -> Floats:
    return generate("uniform", nodes, seed=1, replicate=0)


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def _measure_memory(points: Floats) -> tuple[float, float]:
    warm_up()
    idle = peak_megabytes()
    instance_of(points)()
    return peak_megabytes(), peak_megabytes() - idle


def memory(points: Floats) -> tuple[float, float]:
    """A fresh process's peak, in all and above its idle size."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_measure_memory, points).result()


def against_scipy(nodes: int, repeats: int) -> float:
    points = uniform(nodes)
    ours, scipy = best_times(
        instance_of(points), lambda: cKDTree(points).query(points, 9), repeats=repeats
    )
    print(f"{nodes:>9,} uniform points: {ours * 1e3:8.2f} ms, {ours / scipy:.2f} x SciPy")
    return ours


def sizes() -> None:
    against_scipy(100, repeats=2_000)
    against_scipy(5_000, repeats=40)
    small, large = against_scipy(LARGE, repeats=7), against_scipy(10 * LARGE, repeats=3)
    (_, small_growth), (peak, growth) = memory(uniform(LARGE)), memory(uniform(10 * LARGE))
    print(f"ten times the nodes: {large / small:.1f} x the time, ", end="")
    print(f"{growth / small_growth:.1f} x the memory; peak {peak:.0f} MB")


def hard_inputs() -> dict[str, Floats]:
    rng, line = np.random.default_rng(1), uniform(LARGE) * [1, 0]
    spots = rng.random((10, 2))[rng.integers(10, size=LARGE)]
    return {
        "a line": line,
        "tight, far-apart clusters": spots + rng.normal(scale=1e-6, size=(LARGE, 2)),
        "one far outlier": np.vstack([uniform(LARGE - 1), [1e6, 1e6]]),
        "a line and an outlier": np.vstack([line[1:], [0.5, 1e6]]),
        "ten spots": spots,
    }


def shapes() -> None:
    plain = instance_of(uniform(LARGE))
    cases = {name: (generate(name, LARGE, 1, 0), 2.0) for name in LAYOUTS if name != "uniform"}
    cases["jittered grid"] = generate("grid", LARGE, 1, 0, jitter=0.25), 2
    cases |= {f"alpha {alpha}": (uniform(LARGE), alpha) for alpha in (2.5, 3, 4)}
    hard = hard_inputs()
    for name, (points, alpha) in (cases | {k: (v, 2.0) for k, v in hard.items()}).items():
        ours, base = best_times(instance_of(points, alpha), plain, repeats=3)
        peak = f", peak {memory(points)[0]:.0f} MB" if name in (*hard, "grid") else ""
        print(f"{name:>26}: {ours * 1e3:6.0f} ms, {ours / base:.2f} x uniform{peak}")


def matrices() -> None:
    def task(nodes: int) -> Callable[[], None]:
        points = mebp.Instance.from_points(uniform(nodes))
        matrix = np.array([points.costs_from(u) for u in range(nodes)])
        return lambda: solve(mebp.Instance.from_costs(matrix))

    half, full = best_times(task(2_500), task(5_000), repeats=3)
    print(f"a matrix of 5,000 nodes: {full * 1e3:.0f} ms, {full / half:.1f} x one of 2,500")


def searches() -> None:
    instance = mebp.Instance.from_points(uniform(5_000))
    parent = mebp.bip(instance).parent
    times = best_times(*(lambda s=s: s(instance, parent) for s in SEARCHES), repeats=40)
    for search, seconds in zip(SEARCHES, times, strict=True):
        print(
            f"{search.__name__:>14} alone: {seconds * 1e3:.2f} ms, {seconds / times[-1]:.2f} x bus"
        )


def main() -> None:
    warm_up()
    for part in (sizes, shapes, matrices, searches):
        part()


if __name__ == "__main__":
    main()
