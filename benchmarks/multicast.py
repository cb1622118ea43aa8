"""What a group or a radio adds to the algorithms' processor time."""

import math
from collections.abc import Callable
from typing import Any

from kernels import LARGE, solve, uniform
from measuring import best_times, cpu_seconds

import mebp
from mebp.algorithms.warm_up import warm_up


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


if __name__ == "__main__":
    warm_up(["spf", "sweep", "sweep_critical", "bus"])
    against_plain_broadcast()
    paths_against_bip()
