"""Algorithms against each other, within one configuration: paired by instance, if several."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from mebp.algorithms.names import Algorithm, in_order
from mebp.arrays import Floats, Ints
from mebp.tables.columns import COUNTERS
from reports.analysis.inference import DECIMALS, Contrast, paired
from reports.analysis.measures import OWN_TIME, POWER, SCORED, SHORTEST_TIME, TIMES
from reports.analysis.samples import Sample
from reports.analysis.unpaired import unpaired
from reports.analysis.verdicts import Columns, Pairs, judged

#: So many differences are ranked at a time.
_MOST_DIFFERENCES = 1_000_000


def compared(sample: Sample, column: str, measure: str, margin: float | None) -> Columns | None:
    """Every pair on a column, which holds this `measure`. None if there is no pair."""
    algorithms, settings = tuple(measured(sample, column)), sample.settings
    names = np.array([each.algorithm for each in algorithms], object)
    focus = settings.focus_among(names)
    first, second, cannot_lose = pairs_of(algorithms, focus)
    if not len(first):
        return None
    values = np.array([sample.values(column, name) for name in names])
    has_value = np.isfinite(values).astype(float)
    shared = (has_value @ has_value.T)[first, second].astype(int)
    first, second, cannot_lose, shared = (
        a[shared > 0] for a in (first, second, cannot_lose, shared)
    )
    if not len(first):
        return None
    # Only a score keeps a failure from helping. Without one, it bars a verdict in its favour.
    is_scored = measure in SCORED and settings.failures == "score"
    excess = excess_failures(sample, names)[first, second] * (not is_scored)
    pairs = Pairs(names[first], names[second], cannot_lose & (measure in SCORED), np.sign(excess))
    single = [sample.observations(column, name) for name in names] if values.shape[1] == 1 else []
    has_runs = any(len(runs) > 1 for runs in single)

    def contrast(scale: Callable[[Floats], Floats]) -> Contrast:
        if not has_runs:
            return in_chunks(first, second, scale(values))
        # A deterministic algorithm's value is a constant to subtract, but its time is one draw.
        constants = [measure not in TIMES and _is_deterministic(each) for each in algorithms]
        return _of_runs(first, second, [scale(runs) for runs in single], constants)

    if measure in TIMES:  # times scatter in proportion to their size, so ratios are compared
        logs, plain = contrast(lambda t: np.log(np.maximum(t, SHORTEST_TIME))), contrast(np.asarray)
        found = judged(logs, pairs, settings.significance, None, focus)
        ratios = np.exp([logs.mean, *logs.ends])
        found |= zip(("ratio", "ratio_low", "ratio_high"), ratios, strict=True)
        found["ratio_error"] = ratios[0] * logs.error
        differences = plain.mean, plain.error, *plain.ends
        found |= zip(("mean_difference", "error", "ci_low", "ci_high"), differences, strict=True)
    else:
        own_margin = margin if measure == POWER else None
        found = judged(contrast(np.asarray), pairs, settings.significance, own_margin, focus)

    starts = np.array([each.start for each in algorithms], object)
    found["is_fair"] = (starts[first] == starts[second]) | (measure != OWN_TIME)
    found["runs"] = np.full(len(first), None)
    remarks = np.where(found["is_fair"], "", "different starts: see total_seconds").astype(object)
    for place, pair in enumerate(zip(first, second, strict=True) if has_runs else ()):
        if sum(runs := tuple(len(single[each]) for each in pair)) > 2:
            found["runs"][place] = runs
            remarks[place] = _joined(
                remarks[place], "runs on one instance: {} against {}".format(*runs)
            )
    for place in np.flatnonzero(remarks).tolist():
        found["note"][place] = _joined(found["note"][place], remarks[place])
    return found | {"pairs": shared, "unpaired": values.shape[1] - shared}


def measured(sample: Sample, column: str) -> list[Algorithm]:
    """Those that have values in it. A construction's counters, all zero, measure nothing."""

    def is_measured(name: str) -> bool:
        has_counted = column not in COUNTERS or any(
            (sample.runs(c, name) > 0).any() for c in COUNTERS
        )
        return has_counted and bool(np.isfinite(sample.values(column, name)).any())

    return [each for name, each in sample.algorithms.items() if is_measured(name)]


@lru_cache(64)
def pairs_of(algorithms: tuple[Algorithm, ...], focus: str | None) -> tuple[Ints, Ints, np.ndarray]:
    """Each pair's algorithm and baseline, by their places, and whether it cannot lose.

    The baseline is the other's start, or else not the focus, or else the earlier.
    """
    places = {each.algorithm: place for place, each in enumerate(algorithms)}
    pairs = []
    for second, first in combinations(map(places.__getitem__, in_order(places)), 2):
        ours, theirs = algorithms[first], algorithms[second]
        forwards, backwards = ours.cannot_lose_to(theirs), theirs.cannot_lose_to(ours)
        if backwards or (theirs.algorithm == focus and not forwards):
            first, second = second, first
        pairs.append((first, second, forwards or backwards))
    columns = np.array(pairs, np.int64).reshape(-1, 3).T
    return columns[0], columns[1], columns[2].astype(bool)


@lru_cache(64)
def contenders(algorithms: tuple[Algorithm, ...]) -> list[str]:
    """Those that are not merely the start of another."""
    _, baselines, cannot_lose = pairs_of(algorithms, None)
    starts = set(baselines[cannot_lose].tolist())
    return [each.algorithm for place, each in enumerate(algorithms) if place not in starts]


def excess_failures(sample: Sample, names: Sequence[str] | np.ndarray) -> Floats:
    """How many more of the instances that both tried the row's algorithm failed than the column's.

    Of an instance with repeats, the share that failed counts.
    """
    failed = np.array([sample.values("failed", name) for name in names], float)
    shares = np.nan_to_num(failed) @ np.isfinite(failed).T
    return np.asarray((shares - shares.T).round(DECIMALS // 2))


def in_chunks(
    first: Ints, second: Ints, values: Floats, reduce: Callable[[Floats], Floats] = np.asarray
) -> Contrast:
    """The contrasts of these rows of `values`, whose differences may first be reduced to fewer."""
    size = max(_MOST_DIFFERENCES // values.shape[1], 1)
    chunks = (slice(at, at + size) for at in range(0, len(first), size))
    parts = [paired(reduce(values[first[chunk]] - values[second[chunk]])) for chunk in chunks]
    return Contrast(*np.concatenate(parts, axis=1))


def _of_runs(first: Ints, second: Ints, runs: list[Floats], constants: list[bool]) -> Contrast:
    def of_pair(ours: int, theirs: int) -> Contrast:
        is_one_pair = len(runs[ours]) == len(runs[theirs]) == 1
        if is_one_pair or any(constants[n] and len(runs[n]) == 1 for n in (ours, theirs)):
            return paired((runs[ours] - runs[theirs])[None])
        return unpaired(runs[ours], runs[theirs])

    return Contrast(*np.concatenate(list(map(of_pair, first, second)), axis=1))


def _is_deterministic(algorithm: Algorithm) -> bool:
    return not algorithm.is_random and not algorithm.budget(1)


def _joined(*remarks: str) -> str:
    return "; ".join(filter(None, remarks))
