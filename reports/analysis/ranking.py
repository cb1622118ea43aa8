"""Each algorithm against the best tree known for each instance, and the time that it took."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from mebp.algorithms.names import cannot_lose_to, steps_of
from mebp.arrays import Floats
from reports.analysis.configuration import Configuration
from reports.analysis.inference import DECIMALS, Estimate, estimate
from reports.analysis.means import geometric_mean
from reports.analysis.metrics import TIME
from reports.analysis.optimality import ratios
from reports.analysis.samples import Sample, instance_means, observations


class Standing(NamedTuple):
    """An algorithm on the instances of a configuration that every algorithm has tried."""

    configuration: Configuration
    algorithm: str
    #: Those on which it has a result, and those of them whose best tree is proven optimal.
    instances: int
    proven: int
    #: Its results, and its failures.
    runs: int
    failed: int
    #: Percent above the best known. None if that has no power and this algorithm's tree has.
    gap: Estimate | None
    #: The gaps of each instance's best and worst repeat, as means over the instances.
    gap_range: tuple[float, float] | None
    #: The mean share of an instance's runs, failures included, that find the best known.
    share_best: float
    #: The share of instances on which any run does.
    share_ever_best: float
    #: The geometric mean, with BIP's time for a built-in search that starts from its tree.
    seconds: float
    #: It never failed, and no other that never failed is as good and as fast, and better in one.
    on_front: bool = False


class Outcome(NamedTuple):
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
    seconds_to_best: float


def standings(sample: Sample) -> list[Standing]:
    """The least gap first."""
    found = [each for name in sample.algorithms if (each := _standing(sample, name))]
    places = {s.algorithm: (round(s.gap.mean, DECIMALS), s.seconds) for s in found if s.gap}
    reliable = [places[s.algorithm] for s in found if s.gap and not s.failed]

    def on_front(standing: Standing) -> bool:
        if standing.failed or not (own := places.get(standing.algorithm)):
            return False
        return not any(each != own and each[0] <= own[0] and each[1] <= own[1] for each in reliable)

    found.sort(key=lambda s: places.get(s.algorithm, (np.inf, s.seconds)))
    return [standing._replace(on_front=on_front(standing)) for standing in found]


def outcomes(
    sample: Sample, found_at: Mapping[str, Floats], networks: Mapping[int, str]
) -> Iterator[Outcome]:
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
            solved = ~np.isnan(power).all(axis=0)
            if not solved.any():
                continue
            seconds = found_at.get(name, sample.runs(TIME, name))[:, places[solved]]
            yield Outcome(
                sample.configuration,
                network,
                name,
                instances=int(solved.sum()),
                runs=int(np.isfinite(sample.runs("failed", name)[:, places]).sum()),
                hits=int((ratios(power, best) == 1).sum()),
                best_known=float(best[solved].mean()),
                best=float(np.fmin.reduce(power)[solved].mean()),
                mean=float(instance_means(power)[solved].mean()),
                deviation=_deviation(power),
                seconds_to_best=float(instance_means(seconds).mean()),
            )


def gaps_of(sample: Sample, power: Floats) -> Floats:
    """Percent above the best known, and NaN on instances that some algorithm has not tried.

    On those, whoever ran alone would have a gap of zero.
    """
    return np.where(sample.common, 100 * (ratios(power, sample.best) - 1), np.nan)


def _standing(sample: Sample, algorithm: str) -> Standing | None:
    gaps = gaps_of(sample, sample.runs("total_power", algorithm))
    solved = ~np.isnan(gaps).all(axis=0)
    if not solved.any():
        return None
    failed = sample.runs("failed", algorithm)[:, sample.common]
    hits = (gaps[:, sample.common] == 0).sum(axis=0)
    seconds = sample.values(TIME, algorithm)
    if "bip" in sample.algorithms and cannot_lose_to(steps_of(algorithm)[0], "bip"):
        seconds = seconds + np.nan_to_num(sample.values(TIME, "bip"))
    best, worst = (float(end.reduce(gaps)[solved].mean()) for end in (np.fmin, np.fmax))
    return Standing(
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
        seconds=geometric_mean(seconds[solved]).mean,
    )


def _deviation(power: Floats) -> float | None:
    repeated = power[:, np.isfinite(power).sum(axis=0) > 1]
    if not repeated.size:
        return None
    # Taking off the least first leaves equal runs with a spread of exactly zero.
    return float(np.nanstd(repeated - np.fmin.reduce(repeated), axis=0, ddof=1).mean())
