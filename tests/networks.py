"""Seeded networks of every awkward kind, and random trees on them."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

import mebp
from mebp.problem.radio import Radio


def _matrix(rng, n, *, tied, missing):
    costs = rng.integers(0, 6, (n, n)).astype(float) if tied else rng.random((n, n))
    ring = rng.permutation(n)
    absent = rng.random((n, n)) < missing
    absent[ring, np.roll(ring, 1)] = False
    return np.where(absent, np.inf, costs)


def _coincident(rng, n):
    """More nodes on one spot than a leaf of the index holds, with a few others around."""
    spots = rng.integers(0, 5, (rng.integers(1, 3), 2))
    crowd = spots[rng.integers(0, len(spots), 30 * len(spots))]
    return rng.permutation(np.vstack([crowd, rng.integers(0, 5, (n // 4, 2))]))


POINTS = {
    "uniform": lambda rng, n: rng.random((n, 2)),
    "cube": lambda rng, n: rng.random((n, 3)),
    "integers": lambda rng, n: rng.integers(0, 7, (n, 2)),
    "tenths": lambda rng, n: rng.integers(0, 9, (n, 2)) / 10,
    "grid": lambda rng, n: np.column_stack(np.divmod(rng.permutation(n), 7)),
    "line": lambda rng, n: np.outer(rng.integers(0, 3 * n, n), [1, 0]),
    "far clusters": lambda rng, n: 1e3 * rng.integers(0, 2, (n, 2)) + rng.normal(size=(n, 2)),
    "all scales": lambda rng, n: rng.random((n, 2)) * 10.0 ** rng.integers(-9, 9, (n, 1)),
    "coincident": _coincident,
    "underflow": lambda rng, n: _coincident(rng, n) * [1e-170, 1],
}
MATRICES = {
    "asymmetric": lambda rng, n: _matrix(rng, n, tied=False, missing=0),
    "incomplete": lambda rng, n: _matrix(rng, n, tied=False, missing=0.8),
    "tied matrix": lambda rng, n: _matrix(rng, n, tied=True, missing=0.6),
}
KINDS = [*POINTS, *MATRICES]


def network(kind, seed, nodes):
    rng = np.random.default_rng(seed)
    data = (POINTS | MATRICES)[kind](rng, nodes)
    source = rng.integers(len(data))
    if kind in MATRICES:
        return mebp.Instance.from_costs(data, source)
    return mebp.Instance.from_points(data, rng.choice([2, 2, 2, 3, 4, 1, 2.5, 0.5]), source)


def reached(cost, source):
    return sorted(csgraph.breadth_first_order(np.isfinite(cost), source)[0].tolist())


def varied(kind, seed, nodes, *, matrix_radios=True):
    """Mostly a multicast under some radio, often with nodes that cannot be reached."""
    plain, rng = network(kind, seed, nodes), np.random.default_rng(seed)
    source, n = plain.source, plain.nodes
    if kind in MATRICES:
        cost = plain.matrix.copy()
        cost[:, rng.random(n) < 0.1] = np.inf
        changes = {"matrix": cost}
    else:
        lengths = np.linalg.norm(plain.points[:, None] - plain.points, axis=2)
        reach = max(np.quantile(lengths, rng.choice([0.1, 0.3, 0.9])), np.sort(lengths[source])[1])
        reach = 1.001 * reach or 1.0
        fixed = reach**plain.alpha * rng.choice([0.01, 0.3, 5])
        radios = [Radio(), Radio(reach), Radio(None, fixed), Radio(reach, fixed)]
        radio = rng.choice(radios + [Radio(reach, fixed, 3)] * matrix_radios)
        changes, cost = (
            {"radio": radio},
            np.where(lengths <= (radio.max_range or np.inf), 1, np.inf),
        )
    others = [w for w in reached(cost, source) if w != source]
    if not others:
        return plain
    count = len(others) if rng.random() < 0.3 else rng.integers(len(others)) + 1
    return replace(plain, group=rng.choice(others, count, replace=False), **changes)


def cost_matrix(instance):
    return [instance.costs_from(u).tolist() for u in range(instance.nodes)]


def random_tree(instance, seed):
    rng, linked = np.random.default_rng(seed), np.isfinite(cost_matrix(instance))
    parent, inside = np.full(instance.nodes, -1), np.arange(instance.nodes) == instance.source
    while not inside.all():
        u, w = rng.choice(np.argwhere(linked & inside[:, None] & ~inside))
        parent[w], inside[w] = u, True
    return parent
