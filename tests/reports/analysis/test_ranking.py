import numpy as np
import pytest
from scipy import stats

from mebp.algorithms.names import describe
from reports.analysis.study import analyse
from reports.analysis.variants import tunings
from reports.tables import TABLES


def study_of(folder):
    return analyse(folder.db, margin=0.1)


def standings(folder):
    return {standing.algorithm: standing for standing in study_of(folder).standings}


def test_the_gap_is_to_the_best_run_of_any_algorithm(folder):
    folder.add("bus", [11.0, 20.0]).add_repeats("mine", [[10.0, 13.0, 10 + 1e-12], [21.0]])
    mine, bus = standings(folder)["mine"], standings(folder)["bus"]
    assert (bus.gap.mean, bus.share_best) == pytest.approx((5, 0.5))
    assert mine.gap[:2] == pytest.approx((7.5, 2.5))
    assert mine.gap_range == pytest.approx((2.5, 17.5))
    assert (mine.share_best, mine.share_ever_best) == pytest.approx((1 / 3, 1 / 2))


def test_instances_that_one_algorithm_had_to_itself_do_not_flatter_it(folder):
    ranked = standings(folder.add("bus", [11.0] * 50).add("mine", [10.0] * 2))
    assert list(ranked) == ["mine", "bus"]
    assert (ranked["bus"].instances, ranked["bus"].share_best) == (2, 0)
    assert ranked["bus"].gap.mean == pytest.approx(10)


def test_without_a_common_instance_there_is_no_ranking(folder):
    assert not study_of(folder.add("bus", [11.0]).add("mine", [10.0], seed=2)).rankings


def test_above_a_tree_without_power_there_is_no_gap(folder):
    ranked = standings(folder.add("a", [1.0, 1.0]).add("b", [0.0, 2.0]))
    assert (list(ranked), ranked["a"].gap, ranked["a"].on_front) == (["b", "a"], None, False)


def test_a_search_is_charged_for_its_start(folder):
    for name, power in [("bip", 100.0), ("bus", 94.0), ("mst+bus", 96.0), ("bus+mine", 93.0)]:
        folder.add(name, [power], seconds={"bip": 4, "mst+bus": 3}.get(name, 1))
    for name, is_search in [("search", True), ("builder", False)]:
        folder.add(name, [92.0], seconds=2).declare(name, is_search)
    times = {name: each.seconds for name, each in standings(folder).items()}
    assert times == pytest.approx(
        {"bip": 4, "bus": 5, "mst+bus": 3, "bus+mine": 5, "search": 6, "builder": 2}
    )


def test_the_front_is_what_nothing_beats_on_both(folder):
    points = np.random.default_rng(8).integers(1, 6, (12, 2)).tolist()
    points.append(min(points))  # a twin does not beat its twin
    for number, (power, seconds) in enumerate(points):
        folder.add(f"a{number}", [float(power)], seconds=seconds)
    expected = {
        f"a{number}"
        for number, own in enumerate(points)
        if not any(max(np.subtract(other, own)) <= 0 and other != own for other in points)
    }
    assert {name for name, each in standings(folder).items() if each.on_front} == expected


def test_a_failure_is_no_hit_and_beats_nothing(folder):
    folder.add("bus", [11.0, 11.0]).add("mine", [10.0], seconds=1e-6).fail("mine", 1)
    bus, mine = map(standings(folder).get, ("bus", "mine"))
    assert (mine.failed, mine.share_best, mine.on_front, bus.on_front) == (1, 0.5, False, True)


def test_best_and_mean_has_a_row_for_each_file(folder):
    for network, scale in [("b.csv", 10), ("a.csv", 1)]:
        file = {"layout": "file", "network": network}
        folder.add("bus", [9.0 * scale], seconds=0.5, **file)
        for repeat, (found, power) in enumerate([(1, 4.0), (2, 4.0), (6, 7.0)]):
            points = [(0.1, 9.0 * scale), (found, power * scale)]
            folder.trace("mine", points, repeat=repeat, seconds=10, **file)
    study = study_of(folder)
    assert [(row.heading[:5], *row.cells) for row in TABLES["best_and_mean"](study).rows] == [
        ("a.csv", "bus", "1", "9.00000", "9.00000", "\N{EN DASH}", "0/1", "0.5000"),
        ("a.csv", "mine", "1", "4.00000", "5.00000", "1.73205", "2/3", "3"),
        ("b.csv", "bus", "1", "90.0000", "90.0000", "\N{EN DASH}", "0/1", "0.5000"),
        ("b.csv", "mine", "1", "40.0000", "50.0000", "17.3205", "2/3", "3"),
    ]
    assert [row["total_power"] for row in study.networks] == [9, 5, 90, 50]


def test_best_and_mean_of_a_configuration_is_averaged_over_its_instances(folder):
    (row,) = study_of(folder.add_repeats("mine", [[1.0, 2.0, 3.0], [10.0, 10.0]])).outcomes
    assert (row.best, row.mean, row.deviation, row.hits, row.runs) == (5.5, 6, 0.5, 3, 5)


def test_a_curve_is_the_mean_gap_of_the_best_tree_so_far(folder):
    random = np.random.default_rng(9)
    times = np.sort(random.uniform(0.01, 2, (4, 3, 5)))
    power = -np.sort(-random.uniform(10, 20, times.shape))
    for run in np.ndindex(4, 3):
        points = list(zip(times[run], power[run], strict=True))
        folder.trace("mine", points, run[0], repeat=run[1], seconds=2)
    (curve,) = study_of(folder.add("bus", [9.0, 30.0, 30.0, 30.0])).curves
    best = [9, *power.min(axis=(1, 2))[1:]]
    assert curve.seconds[[0, -1]] == pytest.approx([np.median(times[..., 0]), 2])
    for seconds, gap in list(zip(curve.seconds, curve.gaps, strict=True))[::6]:
        # Before its first tree a run counts with the worst one, which here is BIP's at 100.
        so_far = np.where(times <= seconds, power, 100).min(axis=2)
        gaps = 100 * (so_far.mean(axis=1) / best - 1)
        assert gap[2:] == pytest.approx(stats.ttest_1samp(gaps, 0).confidence_interval())


def test_metrics_average_repeats_first_and_leave_out_what_is_not_finite(folder):
    folder.add_repeats("mine", [[90.0] * 4, [90.0]]).record("mine", "moves", 10, replicate=1)
    for repeat, value in enumerate([1, 3, np.inf, np.nan, 99]):  # the last has no result
        folder.record("mine", "moves", value, repeat=repeat)
    (metric,) = study_of(folder).metrics
    assert (metric.instances, metric.runs, metric.minimum, metric.maximum) == (2, 3, 1, 10)
    assert metric.estimate[:2] == pytest.approx((6, 4))


def test_tuned_parameters_are_found_with_the_defaults_of_built_ins():
    names = ["shrink", "shrink(r=3)", "a(x='p, q+r', y=1)", "a(x='s', y=1)", "b(x=1)", "odd("]
    names += ["c(k=1)+d(k=1e+20)", "c(k=1)+d(k=5)", "e(x=1, y=1)", "e(x=2, y=2)"]
    assert [(*each[:2], [*each.lines[0]]) for each in tunings(map(describe, names))] == [
        ("shrink", "r", [1, 3]),
        ("a", "x", ["p, q+r", "s"]),
        ("c+d", "2.k", [1e20, 5]),
    ]
