"""Each algorithm against the best tree known for each instance, and the time that it took."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import DECIMALS, Interval, estimate
from reports.analysis.means import geometric_mean
from reports.analysis.measures import OWN_TIME, TIME
from reports.analysis.optimality import ratios
from reports.analysis.samples import Sample, instance_means, observations


class Ranked(NamedTuple):
    """An algorithm on the instances of a configuration that every algorithm has tried."""

    configuration: Configuration
    algorithm: str
    #: Those on which it has a result or a score, and those of them whose optimum is proven.
    instances: int
    proven: int
    #: Its results, and its failures.
    runs: int
    failed: int
    #: Percent above the best known. None if that has no power and this algorithm's tree has.
    gap: Interval | None
    #: The gaps of each instance's best and worst repeat, as means over the instances.
    gap_range: tuple[float, float] | None
    #: The mean share of an instance's runs, failures included, that find the best known.
    share_best: float
    #: The share of instances on which any run does.
    share_ever_best: float
    #: The geometric mean of the total time. None if every run failed before any limit.
    seconds: float | None
    #: It never failed, and no other that never failed is as good and as fast, and better in one.
    on_front: bool = False


class BestAndMean(NamedTuple):
    """What papers print of a random method. Over several instances, the powers are means."""

    configuration: Configuration
    network: str | None
    algorithm: str
    instances: int
    #: Failures are among these, and are no hits.
    runs: int
    hits: int
    best_known: float
    best: float
    mean: float
    #: Between the repeats on one instance, which takes two.
    deviation: float | None
    #: When a run found its final tree: in its own time, and in total.
    seconds_to_best: float | None
    total_seconds_to_best: float | None


def standings(sample: Sample) -> list[Ranked]:
    """The least gap first. If failures have no score, those with fewer come before all others."""
    found = [each for name in sample.algorithms if (each := _standing(sample, name))]
    places = {
        s.algorithm: (round(s.gap.mean, DECIMALS), s.seconds or np.inf) for s in found if s.gap
    }
    reliable = [places[s.algorithm] for s in found if s.gap and not s.failed]

    def on_front(standing: Ranked) -> bool:
        if standing.failed or not (own := places.get(standing.algorithm)):
            return False
        return not any(each != own and each[0] <= own[0] and each[1] <= own[1] for each in reliable)

    found.sort(key=lambda s: places.get(s.algorithm, (np.inf, s.seconds or np.inf)))
    if sample.settings.failures == "skip":
        found.sort(key=lambda s: s.failed / (s.runs + s.failed))
    return [standing._replace(on_front=on_front(standing)) for standing in found]


def outcomes(
    sample: Sample, found_at: Mapping[str, Floats], networks: Mapping[int, str]
) -> Iterator[BestAndMean]:
    """For each network file, or else for the configuration.

    `found_at` has the times of the last improvements, of the algorithms that have a trace.
    `networks` has the files' names by instance.
    """
    files = enumerate(sample.instances.tolist() if sample.configuration.layout == "file" else [])
    named = sorted((networks[each], place) for place, each in files if each in networks)
    groups: list[tuple[str | None, np.ndarray]] = [(name, np.array([at])) for name, at in named]
    for network, places in groups or [(None, np.flatnonzero(sample.common))]:
        for name in sample.algorithms:
            power, best = sample.runs("total_power", name)[:, places], sample.best[places]
            solved = ~np.isnan(power).all(axis=0) & np.isfinite(best)
            if not solved.any():
                continue
            own, is_tree = sample.runs(OWN_TIME, name), sample.is_result(name)
            seconds = np.where(is_tree, found_at.get(name, own), own)
            total = seconds + (sample.runs(TIME, name) - own)
            yield BestAndMean(
                sample.configuration,
                network,
                name,
                instances=int(solved.sum()),
                runs=int(np.isfinite(sample.runs("failed", name)[:, places]).sum()),
                hits=int(((ratios(power, best) == 1) & is_tree[:, places]).sum()),
                best_known=float(best[solved].mean()),
                best=float(np.fmin.reduce(power)[solved].mean()),
                mean=float(instance_means(power)[solved].mean()),
                deviation=_deviation(power),
                seconds_to_best=_mean(seconds[:, places]),
                total_seconds_to_best=_mean(total[:, places]),
            )


def gaps_of(sample: Sample, power: Floats) -> Floats:
    """Percent above the best known, and NaN on instances that some algorithm has not tried.

    On those, whoever ran alone would have a gap of zero.
    """
    return np.where(sample.common, 100 * (ratios(power, sample.best) - 1), np.nan)


def _standing(sample: Sample, algorithm: str) -> Ranked | None:
    gaps = gaps_of(sample, sample.runs("total_power", algorithm))
    solved = ~np.isnan(gaps).all(axis=0)
    if not solved.any():
        return None
    failed = sample.runs("failed", algorithm)[:, sample.common]
    hits = ((gaps == 0) & sample.is_result(algorithm))[:, sample.common].sum(axis=0)
    seconds = sample.values(TIME, algorithm)[solved]
    seconds = seconds[np.isfinite(seconds)]
    best, worst = (float(end.reduce(gaps)[solved].mean()) for end in (np.fmin, np.fmax))
    return Ranked(
        sample.configuration,
        algorithm,
        instances=int(solved.sum()),
        proven=int((solved & sample.proven).sum()),
        runs=int((failed == 0).sum()),
        failed=int((failed == 1).sum()),
        gap=estimate(observations(gaps)) if worst < np.inf else None,
        gap_range=(best, worst) if worst < np.inf else None,
        share_best=float(np.mean(hits / np.isfinite(failed).sum(axis=0))),
        share_ever_best=float(np.mean(hits > 0)),
        seconds=geometric_mean(seconds).mean if len(seconds) else None,
    )


def _mean(runs: Floats) -> float | None:
    return float(values.mean()) if len(values := observations(runs)) else None


def _deviation(power: Floats) -> float | None:
    repeated = power[:, np.isfinite(power).sum(axis=0) > 1]
    if not repeated.size:
        return None
    # Taking off the least first leaves equal runs with a spread of exactly zero.
    return float(np.nanstd(repeated - np.fmin.reduce(repeated), axis=0, ddof=1).mean())
