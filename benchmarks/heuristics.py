"""The heuristics that raise powers: their trees against the optimum and BIP's, and their times.

No setting of `anneal` was tuned on these instances.
"""

import resource
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from measuring import seconds_of

import mebp
from mebp.algorithms.warm_up import warm_up
from mebp.problem.layouts import generate
from mebp.problem.randomness import Stream

SEED = 2026
Heuristic = Callable[[mebp.Instance, mebp.Solution], mebp.Solution]
HEURISTICS: dict[str, Heuristic] = {
    "bus": mebp.bus,
    "ewma": lambda instance, _: mebp.ewma(instance),
    "shrink": mebp.shrink,
    "shrink(r=3)": partial(mebp.shrink, r=3),
    "less": mebp.less,
    "ilo": mebp.ilo,
    "anneal": mebp.anneal,
}


def points(nodes: int, i: int, layout: str = "uniform", alpha: float = 2) -> mebp.Instance:
    return mebp.Instance.from_points(generate(layout, nodes, SEED, i), alpha)


def random_matrix(nodes: int, i: int, linked: float = 1) -> mebp.Instance:
    costs, draws = Stream(f"{SEED} matrix {i}").uniform(2, nodes, nodes)
    return mebp.Instance.from_costs(np.where(draws < linked, costs, np.inf))


def faded_matrix(nodes: int, i: int) -> mebp.Instance:
    """Squared distances, each times a factor of its own between 0.25 and 1.75."""
    xy = generate("uniform", nodes, SEED, i)
    factors = 0.25 + 1.5 * Stream(f"{SEED} fading {i}").uniform(nodes, nodes)
    return mebp.Instance.from_costs(((xy[:, None] - xy) ** 2).sum(axis=2) * factors)


def measure(heuristic: Heuristic, instances: list[mebp.Instance]) -> tuple[np.ndarray, float]:
    """Each total power from BIP's tree, and the mean processor time."""
    starts = list(map(mebp.bip, instances))
    began = time.process_time()
    powers = [tree.total_power for tree in map(heuristic, instances, starts)]
    return np.array(powers), (time.process_time() - began) / len(instances)


def against_the_optimum() -> None:
    for nodes, count in (20, 500), (50, 30):
        instances = [points(nodes, i) for i in range(count)]
        optima = np.array([mebp.optimal(each).total_power for each in instances])
        print(f"{count} instances of {nodes} nodes: ratio to the optimum, solved, time")
        for name, heuristic in HEURISTICS.items():
            powers, seconds = measure(heuristic, instances)
            solved = np.mean(powers <= optima * (1 + 1e-9))
            print(f"  {name:<12} {np.mean(powers / optima):.5f} {solved:6.1%} {seconds:8.4f} s")


def against_bip(title: str, instances: list[mebp.Instance]) -> None:
    bip, figures = np.array([mebp.bip(each).total_power for each in instances]), []
    for name, heuristic in HEURISTICS.items():
        powers, seconds = measure(heuristic, instances)
        figures.append(f"{name} {100 * np.mean(powers / bip):.1f} ({seconds:.2g} s)")
    print(f"{len(instances)} of {title}, BIP = 100: {', '.join(figures)}")


def other_networks() -> None:
    kinds: dict[str, Callable[[int, int], mebp.Instance]] = {
        **{
            layout: partial(points, layout=layout)
            for layout in ("disc", "clusters", "grid", "corridor", "cube")
        },
        "alpha 3": partial(points, alpha=3),
        "alpha 4": partial(points, alpha=4),
        "faded matrix": faded_matrix,
        "random matrix": random_matrix,
        "random matrix with a fifth of the links": partial(random_matrix, linked=0.2),
    }
    for title, make in kinds.items():
        against_bip(f"{title}, 500 nodes", [make(500, i) for i in range(4)])


def within_budgets() -> None:
    for name, nodes in ("ilo", 20), ("ilo", 5000), ("anneal", 20), ("anneal", 5000):
        instance = points(nodes, 0)
        search = partial(HEURISTICS[name], instance, mebp.bip(instance), budget=1)
        longest = max(seconds_of(search) for _ in range(3))
        print(f"{name} on {nodes:,} nodes takes up to {longest:.3f} x a budget of 1 s")
    instance = points(100_000, 0)
    start = mebp.bip(instance)
    for budget in 1, 60:
        began = time.perf_counter()
        tree = mebp.anneal(instance, start, budget=budget)
        print(
            f"anneal on 100,000 nodes: {100 * tree.total_power / start.total_power:.1f}% of BIP "
            f"after {(time.perf_counter() - began) / budget:.3f} x a budget of {budget} s"
        )
    print(f"The process peaked at {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")


def main() -> None:
    warm_up()
    within_budgets()
    against_the_optimum()
    for nodes, count in (100, 20), (1000, 10), (5000, 4):
        against_bip(f"{nodes:,} uniform points", [points(nodes, i) for i in range(count)])
    other_networks()


if __name__ == "__main__":
    main()
