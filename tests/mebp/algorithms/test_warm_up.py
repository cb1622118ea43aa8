import subprocess
import sys

LOADED = """
import sys
import numpy as np
import mebp
from mebp.algorithms.warm_up import warm_up

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("mebp.")]
    found = [each for module in modules for each in vars(module).values()]
    kernels = [each for each in found if type(each).__name__ == "CPUDispatcher"]
    return {(each.py_func, types) for each in kernels for types in each.signatures}

def large():
    rng = np.random.default_rng(0)
    yield mebp.Instance.from_points(rng.random((70, 3)), 3, source=5)
    yield mebp.Instance.from_costs(rng.random((70, 70)))
    yield mebp.Instance.from_points(rng.random((70, 2)), destinations=range(50), fixed_cost=0.1)
    yield mebp.Instance.from_points(rng.random((70, 2)), max_range=0.5, levels=2)
    yield mebp.Instance.from_costs(rng.random((70, 70)), destinations=[3, 4, 5])

warm_up(["optimal"], nodes=20)
mebp.optimal(mebp.Instance.from_points(np.random.default_rng(0).random((20, 2))))
assert not any("annealing" in function.__module__ for function, _ in loaded())

for name, run in {
    "ewma": lambda network, start: mebp.ewma(network),
    "spf": lambda network, start: mebp.spf(network),
    "shrink": lambda network, start: mebp.shrink(network, start, np.int32(2)),
    "less": mebp.less,
    "ilo": lambda network, start: mebp.ilo(network, start, seed=7, budget=0.01),
    "optimal": lambda network, start: mebp.optimal(network, time_limit=0.02),
    "anneal": lambda network, start: mebp.anneal(network, start, seed=7, effort=0.05),
}.items():
    warm_up([name])
    before = loaded()
    for network in large():
        run(network, mebp.bip(network))
    assert loaded() == before, (name, loaded() - before)
"""


def test_it_loads_all_that_an_algorithm_needs_and_optimal_no_more():
    done = subprocess.run([sys.executable, "-c", LOADED], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
