"""Seeded networks of every awkward kind, and random trees on them."""

import numpy as np

import mebp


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


def cost_matrix(instance):
    return [instance.costs_from(u).tolist() for u in range(instance.nodes)]


def random_tree(instance, seed):
    rng, linked = np.random.default_rng(seed), np.isfinite(cost_matrix(instance))
    parent, inside = np.full(instance.nodes, -1), np.arange(instance.nodes) == instance.source
    while not inside.all():
        u, w = rng.choice(np.argwhere(linked & inside[:, None] & ~inside))
        parent[w], inside[w] = u, True
    return parent
