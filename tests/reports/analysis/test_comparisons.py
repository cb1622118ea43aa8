import numpy as np
import pytest

from mebp.algorithms.names import describe
from reports.analysis import comparisons
from reports.analysis.configuration import Configuration
from reports.analysis.samples import Sample
from reports.analysis.study import analyse
from reports.settings import Settings

NOISE = np.random.default_rng(2).normal(size=200)


def compared(folder, metric="relative_power", margin=0.1):
    return [c for c in analyse(folder.db, margin).comparisons if c.metric == metric]


def simulated(power):
    """The comparisons of three algorithms that have these powers."""
    columns = {"relative_power": power, "failed": 0 * power}
    rows = {name: slice(place, place + 1) for place, name in enumerate("abc")}
    algorithms, instances = {name: describe(name) for name in rows}, np.arange(power.shape[1])
    sample = Sample(Configuration(), Settings(), algorithms, columns, rows, instances, instances)
    return comparisons.compared(sample, "relative_power", "relative_power", margin=0.1)


@pytest.mark.parametrize(("instances", "tied"), [(10, 0), (40, 0), (100, 0.95)])
def test_alike_algorithms_are_told_apart_at_most_once_in_20(instances, tied):
    random, shape = np.random.default_rng(3), (600, 3, instances)
    trials = random.exponential(size=shape) * (random.random(shape) >= tied)
    alarms = [any(simulated(power)["direction"]) for power in trials]
    assert 0.01 < np.mean(alarms) < 0.065


def test_a_planted_effect_is_found_under_far_larger_differences_between_instances():
    random = np.random.default_rng(4)
    trials = random.normal(90, 10, (100, 1, 50)) + random.normal([[0], [0], [-1]], 1, (100, 3, 50))
    assert np.mean([simulated(power)["verdict"][-1] == "better" for power in trials]) > 0.95


@pytest.mark.parametrize(
    ("differences", "verdict", "note"),
    [
        (-1 + NOISE, "better", ""),
        (1 + NOISE, "worse", ""),
        (np.r_[NOISE, -NOISE] * 5, "inconclusive", ""),
        (np.r_[NOISE, -NOISE] / 10, "equivalent", ""),
        (-0.02 + NOISE / 100, "equivalent", "detectably better"),
        (1e-13 + NOISE * 1e-14, "equivalent", "all ties"),
        (np.r_[np.full(50, -0.1), 50], "inconclusive", "mean and ranks disagree"),
        (np.array([-3.0]), "inconclusive", ""),
    ],
)
def test_verdicts(folder, differences, verdict, note):
    folder.add("sweep", np.full(len(differences), 94.0)).add("bus", 94 + differences)
    (comparison,) = compared(folder)
    assert (comparison.algorithm, comparison.baseline) == ("bus", "sweep")
    assert (comparison.verdict, comparison.note) == (verdict, note)


def test_the_margin_decides_equivalence(folder):
    folder.add("sweep", [94.0] * 200).add("bus", 93.5 + NOISE / 10)
    assert [compared(folder, margin=m)[0].verdict for m in (0.1, 1)] == ["better", "equivalent"]


def test_a_gain_over_the_start_is_neither_tested_nor_in_holms_family(folder):
    folder.add("bip", [100.0] * 9).add("sweep", 95 + NOISE[:9]).add("bus", 92 + NOISE[9:18])
    *gains, contest = compared(folder)
    assert [(gain.verdict, gain.p_holm) for gain in gains] == [("gain", None)] * 2
    assert contest.p_holm == contest.p_wilcoxon


def test_pairs_are_by_instance_across_seeds_and_gaps(folder):
    folder.add("sweep", [10.0, 20.0, 30.0]).add("sweep", [50.0], seed=2)
    folder.add("bus", [49.0], seed=2).add("bus", [29.0, 9.0], replicate=[2, 0])
    (comparison,) = compared(folder)
    assert (comparison.pairs, comparison.unpaired, comparison.wins) == (3, 1, 3)
    assert comparison.difference == (-1, 0, -1, -1)


def test_configurations_are_not_pooled(folder):
    for nodes, power in [(10, 93.0), (20, 95.0)]:
        folder.add("sweep", [94.0] * 9, nodes=nodes).add("bus", [power] * 9, nodes=nodes)
    assert [c.verdict for c in compared(folder)] == ["better", "worse"]


def test_time_is_a_geometric_mean_ratio(folder):
    folder.add("sweep", [94.0] * 3, seconds=[1, 10, 0]).add("bus", [94.0] * 3, seconds=[16, 5, 0])
    (comparison,) = compared(folder, "seconds")
    assert comparison.ratio.mean == pytest.approx(2)


def test_only_searches_with_counters_are_compared_on_them(folder):
    folder.add_searches().add("mine.py:improve", [90.0] * 30)
    names = {name for c in compared(folder, "rounds") for name in (c.algorithm, c.baseline)}
    assert names == {"sweep", "sweep_critical", "bus"}


def test_friedman_leaves_out_the_start(folder):
    tests = analyse(folder.add_searches().db, 0.1).overall
    assert [test.algorithms for test in tests] == [["sweep", "sweep_critical", "bus"]] * 6
