from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from mebp.tables import schema
from pipeline.store.reading import _FIRST_COLUMNS
from reports.analysis.completeness import failures, tallies
from reports.analysis.profiles import FACTORS
from reports.analysis.study import analyse
from reports.analysis.unpaired import unpaired

FORMAT_1 = set(" ".join(_FIRST_COLUMNS[t] for t in ("results", "failure_log", "planned")).split())
RANDOM = np.random.default_rng(7)
OURS, THEIRS = RANDOM.normal(90, 1, 7), RANDOM.normal(91, 3, 9)


def compared(folder, metric="relative_power", margin=0.1):
    (only,) = (c for c in analyse(folder.db, margin).comparisons if c.metric == metric)
    return only


def test_repeats_give_the_statistics_of_their_means(new_folder):
    power = [RANDOM.normal(90 + size, 1, size) for size in (3, 1, 4, 2)]
    repeated = new_folder().add("bus", [94.0] * 4).add_repeats("mine", power)
    averaged = new_folder().add("bus", [94.0] * 4).add("mine", list(map(np.mean, power)))
    assert compared(repeated) == compared(averaged)
    mean = analyse(repeated.db, 0.1).means_of("relative_power")[1]
    expected = stats.ttest_1samp(list(map(np.mean, power)), 0).confidence_interval()
    assert (mean.instances, mean.runs, mean.maximum) == (4, 10, max(map(max, power)))
    assert mean.estimate[2:] == pytest.approx(expected)


def test_on_one_instance_the_repeats_are_two_unpaired_samples(folder):
    comparison = compared(folder.add_repeats("a", [THEIRS]).add_repeats("b", [OURS]), margin=4)
    welch = stats.ttest_ind(OURS, THEIRS, equal_var=False)
    ranks = stats.mannwhitneyu(OURS, THEIRS, method="exact")
    sides = [(OURS + 4, "greater"), (OURS - 4, "less")]
    tests = [stats.ttest_ind(x, THEIRS, equal_var=False, alternative=side) for x, side in sides]
    assert comparison.difference[2:] == pytest.approx(welch.confidence_interval())
    assert comparison.p_wilcoxon == pytest.approx(ranks.pvalue)
    assert comparison.p_equivalence == pytest.approx(max(test.pvalue for test in tests))
    assert (comparison.losses, comparison.wins) == (ranks.statistic, 63 - ranks.statistic)
    assert comparison.rank_biserial == pytest.approx(2 * ranks.statistic / 63 - 1)
    assert (comparison.pairs, comparison.note) == (1, "runs on one instance: 7 against 9")


def test_a_deterministic_result_is_a_constant_but_its_time_is_one_draw(folder):
    folder.add("bus", [91.0], seconds=1).add_repeats("mine", [OURS], seconds=OURS)
    power, time = compared(folder), compared(folder, "seconds")
    assert power.p_wilcoxon == pytest.approx(stats.wilcoxon(OURS - 91).pvalue)
    interval = stats.ttest_1samp(OURS - 91, 0).confidence_interval()
    assert power.difference[2:] == pytest.approx(interval)
    assert (time.p_wilcoxon, time.ratio.low) == (2 / 8, None)


def test_the_one_run_left_of_a_random_algorithm_is_no_constant(folder):
    comparison = compared(folder.add("a", [99.0]).plan("a", 1, repeats=2).add_repeats("b", [OURS]))
    assert (comparison.p_wilcoxon, comparison.difference.low) == (2 / 8, None)
    assert comparison.verdict == "inconclusive"


def test_the_rank_sum_test_counts_every_division_of_tied_runs():
    values = np.array([1.0, 1, 1, 2, 3, 1, 2, 3, 3, 3, 4, 4])
    ranks = stats.rankdata(values) - 6.5
    sums = np.abs([sum(chosen) for chosen in combinations(ranks, 5)])
    for first, second in [(values[:5], values[5:]), (values[5:], values[:5])]:
        assert unpaired(first, second).p == pytest.approx(np.mean(sums >= sums[0]))


def test_the_rank_sum_test_of_many_runs():
    ours, theirs = RANDOM.integers(0, 6, 40) + 0.0, RANDOM.integers(1, 6, 50) + 0.0
    expected = stats.mannwhitneyu(ours, theirs, use_continuity=False).pvalue
    assert unpaired(ours, theirs).p == pytest.approx(expected)
    assert unpaired(np.zeros(1), np.ones(1999)).p == 1 / 2000


def test_a_chain_that_lost_to_its_start_has_no_gain(folder):
    folder.add("mine(budget=1)", [90.0, 90.0]).add("mine(budget=1)+bus", [89.0, 92.0])
    assert compared(folder).verdict == "inconclusive"


def test_tallies_and_failures_count_repeats(folder):
    folder.plan("mine", 3, repeats=2).add_repeats("mine", [[90.0] * 4])
    folder.fail("mine", 1, repeat=1, message="second").fail("mine", 1, message="first")
    (tally,), (failure,) = tallies(folder.db), failures(folder.db)
    assert (tally.planned, tally.done, tally.failed, tally.missing) == (6, 4, 2, 2)
    assert (failure.instances, failure.runs, failure.message) == (1, 2, "first")


def test_an_instance_counts_once_in_profiles_and_in_the_distance_from_the_optimum(folder):
    folder.add("optimal", [10.0, 10.0], lower_bound=10, proven=True)
    folder.add_repeats("mine", [[10.0, 20.0, 30.0], [10.0]]).fail("mine", 0, repeat=3)
    study = folder.study(failures="skip")
    shares = study.power_profile.shares()["mine"][FACTORS.searchsorted([1, 2, 1e6])]
    assert shares == pytest.approx([(1 / 4 + 1) / 2, (2 / 4 + 1) / 2, (3 / 4 + 1) / 2])
    gap = study.gaps[0]
    assert (gap.instances, gap.ratio_low, gap.ratio_high) == (2, 1.5, 1.5)
    assert gap.share_optimal_low == pytest.approx((1 / 3 + 1) / 2)


def test_tables_of_format_1_give_the_same_study_and_stay_as_they_are(folder):
    folder.add_searches(3).plan("bus", 5).fail("bus", 3)
    old = folder.db
    for name in ("results", "failures", "planned"):
        table = old.table(name).to_arrow_table()
        old.register(name, table.drop_columns(set(table.column_names) - FORMAT_1))
    old.unregister("traces")
    old.register("metrics", schema.RUNS.empty_table())  # the caller's own, of that name
    before, now = analyse(old, 0.1), analyse(folder.db, 0.1)
    for part in ("tallies", "failures", "means", "comparisons", "standings"):
        assert getattr(before, part) == getattr(now, part) != []
    assert "repeat" not in old.table("results").columns
