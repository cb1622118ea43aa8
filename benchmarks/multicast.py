"""What a group or a radio adds to the algorithms' time, and how good `anneal`'s trees are then."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from heuristics import HEURISTICS, SEED, Heuristic, measure
from kernels import LARGE, solve, uniform
from measuring import best_times, cpu_seconds

import mebp
from mebp.algorithms.warm_up import warm_up
from mebp.problem.generation import generate_instance

#: By destinations, the mean power of the best of 16 runs of `mipf` on noisy costs, each annealed
#: among its own nodes. `against_restarts` has the instances.
RESTARTS = {5: 0.157711, 10: 0.205296, 25: 0.279145, 50: 0.327168}
RADIOS: list[dict[str, Any]] = [
    {},
    {"max_range": 0.15},
    {"fixed_cost": 0.002},
    {"fixed_cost": 0.05},
    {"max_range": 0.2, "fixed_cost": 5},
    {"max_range": 0.3, "levels": 3},
    {"shadowing": 8},
]


def against_plain_broadcast() -> None:
    """The instance, its index, BIP and the three searches."""
    points = uniform(LARGE)

    def task(**settings: Any) -> Callable[[], None]:
        return lambda: solve(mebp.Instance.from_points(points, **settings))

    reach = math.sqrt(20 / (math.pi * LARGE))  # 20 nodes are in range, which connects them all
    cases: dict[str, dict[str, Any]] = {
        "100 destinations": {"destinations": range(1, 101)},
        "50,000 destinations": {"destinations": range(1, 50_001)},
        "20 nodes in range": {"max_range": reach},
        "2,000 nodes in range": {"max_range": 10 * reach},
        "a fixed cost of a short link": {"fixed_cost": reach**2 / 20},
        "a fixed cost of a long link": {"fixed_cost": reach**2},
        "a fixed cost of all links": {"fixed_cost": 1},
        "all three": {"destinations": range(1, 1001), "max_range": reach, "fixed_cost": reach**2},
        "2,000 in range, and a high fixed cost": {"max_range": 10 * reach, "fixed_cost": 1},
    }
    for name, settings in cases.items():
        ours, plain = best_times(task(**settings), task(), repeats=3, clock=cpu_seconds)
        print(f"{name:>38}: {ours * 1e3:6.0f} ms, {ours / plain:.2f} x plain broadcast")


def paths_against_bip() -> None:
    points = uniform(5_000)

    def task(name: str, **settings: Any) -> Callable[[], object]:
        return lambda: getattr(mebp, name)(mebp.Instance.from_points(points, **settings))

    for count in (5, 100, 2_500):
        tasks = [task(name, destinations=range(1, count + 1)) for name in ("spf", "mipf")]
        spf, mipf, bip = best_times(*tasks, task("bip"), clock=cpu_seconds)
        print(f"5,000 nodes, {count:,} destinations: spf {spf / bip:.1f}, ", end="")
        print(f"mipf {mipf / bip:.1f} x BIP's broadcast")


def generated(nodes: int, count: int, **settings: Any) -> list[mebp.Instance]:
    return [generate_instance("uniform", nodes, SEED, i, **settings) for i in range(count)]


def against_the_optimum() -> None:
    for count in range(1, 20):
        instances = generated(20, 100, destinations=count)
        optima = np.array([mebp.optimal(each).total_power for each in instances])
        powers, seconds = measure(mebp.anneal, instances)
        solved = np.sum(powers <= optima * (1 + 1e-9))
        print(f"20 nodes, {count} destinations: anneal solves {solved} of 100, in {seconds:.2f} s")


def against_restarts() -> None:
    places = [np.random.default_rng([4242, 100, i]).random((100, 2)) for i in range(30)]
    for count, theirs in RESTARTS.items():
        instances = [mebp.Instance.from_points(p, destinations=range(1, count + 1)) for p in places]
        ours = measure(partial(mebp.anneal, budget=1), instances)[0].mean()
        print(f"100 nodes, {count} destinations, 1 s: {ours:.6f}, {ours / theirs:.3f} x restarts")


def from_mipf(search: Heuristic) -> Heuristic:
    return lambda instance, _: search(instance, mebp.mipf(instance))


def against_other_heuristics() -> None:
    """Each search starts from BIP's tree, and each but `anneal` from that of `mipf` too."""
    others = {name: each for name, each in HEURISTICS.items() if name != "anneal"}
    others |= {f"mipf+{name}": from_mipf(each) for name, each in others.items()}
    for radio in RADIOS:
        for count in 20, "all":
            instances = generated(200, 8, destinations=count, **radio)
            bip = np.array([mebp.bip(each).total_power for each in instances])
            means = {k: 100 * np.mean(measure(v, instances)[0] / bip) for k, v in others.items()}
            ours = 100 * np.mean(measure(mebp.anneal, instances)[0] / bip)
            best = min(means, key=means.__getitem__)
            print(f"200 nodes, {count} destinations, {radio}, BIP = 100: ", end="")
            print(f"anneal {ours:.1f}, the best other {means[best]:.1f} ({best})")


if __name__ == "__main__":
    warm_up()
    against_plain_broadcast()
    paths_against_bip()
    against_the_optimum()
    against_restarts()
    against_other_heuristics()
