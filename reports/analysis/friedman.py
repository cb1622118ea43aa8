"""Friedman's test of whether any of several algorithms differ."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy import special

from mebp.arrays import Floats, Ints
from reports.analysis.comparisons import contenders, measured
from reports.analysis.configuration import Configuration
from reports.analysis.inference import DECIMALS, EXACT_UP_TO, SMALLEST_P
from reports.analysis.measures import TESTED
from reports.analysis.samples import Sample

#: The most rank sums that the exact distribution may take to work out, and the most algorithms.
_MOST_SUMS, _MOST_ALGORITHMS = 2_000_000, 8
_DRAWS = 20_000


class FriedmanTest(NamedTuple):
    configuration: Configuration
    metric: str
    algorithms: list[str]
    instances: int
    statistic: float
    p: float


def friedman_tests(sample: Sample) -> Iterator[FriedmanTest]:
    """One for each measure. Starts are left out, as they would decide it alone."""
    for measure in TESTED:
        names = contenders(tuple(measured(sample, measure)))
        if len(names) < 3:
            continue
        values = np.array([sample.values(measure, name) for name in names])
        complete = values[:, ~np.isnan(values).any(axis=0)]
        if (instances := complete.shape[1]) > 1:
            yield FriedmanTest(sample.configuration, measure, names, instances, *friedman(complete))


def friedman(values: Floats) -> tuple[float, float]:
    """The statistic and its p-value, from a row for each of three or more algorithms."""
    gaps = (values - values.min(axis=0)).round(DECIMALS)
    # An instance on which all tie says nothing, and must not pass for part of a large sample.
    gaps = gaps[:, gaps.any(axis=0)]
    algorithms, instances = gaps.shape
    if not instances:
        return 0.0, 1.0
    # Doubled and centred, ranks are whole numbers even with ties, so sums compare exactly.
    ranks = np.array([(row > gaps).sum(axis=0) - (row < gaps).sum(axis=0) for row in gaps])
    observed = np.square(ranks.sum(axis=1), dtype=float).sum()
    statistic = float((algorithms - 1) * observed / np.square(ranks).sum())
    if instances > EXACT_UP_TO:
        return statistic, max(float(special.chdtrc(algorithms - 1, statistic)), SMALLEST_P)
    patterns = tuple(sorted(map(tuple, np.sort(ranks.T).tolist())))
    if exact := _exact(patterns):
        squares, weights = exact
        return statistic, float(weights[squares >= observed].sum() / weights.sum())
    # The observed order counts as one more draw, which keeps the test valid and p above 0.
    return statistic, float(((_drawn(patterns) >= observed).sum() + 1) / (_DRAWS + 1))


@lru_cache(maxsize=16)
def _exact(patterns: tuple[tuple[int, ...], ...]) -> tuple[Ints, Floats] | None:
    """The sums of squared rank sums, with weights, over every order of each instance's ranks."""
    algorithms = len(patterns[0])
    if algorithms > _MOST_ALGORITHMS:
        return None
    sums, weights = np.array(patterns[:1], dtype=np.int8), np.ones(1)
    for done, pattern in enumerate(patterns[1:], start=1):
        orders = np.array(sorted(set(permutations(pattern))), dtype=np.int8)
        if len(sums) * len(orders) * (len(patterns) - done) > _MOST_SUMS:
            return None
        # Which algorithm has which sum does not matter, so equal sets of sums are merged. A sum
        # is at most 16 * 7 in size, so a set fits in eight bytes.
        grown = np.zeros((len(sums) * len(orders), _MOST_ALGORITHMS), dtype=np.int8)
        grown[:, :algorithms] = np.sort((sums[:, None] + orders).reshape(-1, algorithms))
        distinct, which = np.unique(grown.view(np.int64).ravel(), return_inverse=True)
        sums = distinct.view(np.int8).reshape(-1, _MOST_ALGORITHMS)[:, :algorithms]
        weights = np.bincount(which, np.repeat(weights, len(orders))).astype(float)
    return np.square(sums, dtype=np.int64).sum(axis=1), weights


@lru_cache(maxsize=16)
def _drawn(patterns: tuple[tuple[int, ...], ...]) -> Ints:
    """The same for random orders, under a fixed seed so that a report can be reproduced."""
    orders = _random_orders(len(patterns[0]))
    sums = np.zeros(orders[0].shape, np.int16)
    for pattern, order in zip(patterns, orders, strict=False):
        sums += np.array(pattern, np.int16).take(order, mode="clip")
    return np.asarray(np.einsum("ij,ij->i", sums, sums, dtype=np.int64))


@lru_cache(maxsize=2)
def _random_orders(algorithms: int) -> list[Ints]:
    """Shuffling takes far longer than using an order, so all tests share these."""
    random, places = np.random.default_rng(0), np.arange(algorithms, dtype=np.int16)
    return [random.permuted(np.tile(places, (_DRAWS, 1)), axis=1) for _ in range(EXACT_UP_TO)]
