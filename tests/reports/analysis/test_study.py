import numpy as np
import pytest

from reports.analysis import samples
from reports.analysis.profiles import FACTORS
from reports.analysis.study import analyse


def study_of(folder):
    return analyse(folder.db, margin=0.1)


def test_a_configuration_larger_than_a_batch_stays_whole(folder):
    db = folder.add("bus", [1.0], nodes=10).add("bus", [1.0], nodes=20).db
    db.sql("""
        CREATE TABLE many AS SELECT results.* REPLACE (i::VARCHAR AS instance_id)
        FROM results, range(70000) AS numbers(i)
    """)
    db.register("results", db.table("many").to_arrow_table())
    assert [mean.instances for mean in analyse(db, 0.1).means_of("seconds")] == [70_000] * 2


def test_exponents_are_fitted_for_each_layout(folder):
    for nodes in (10, 100, 400):
        folder.add("bus", [94.0], nodes=nodes, seconds=3 * nodes**1.5)
        folder.add("bus", [94.0], nodes=nodes, seconds=nodes**2, layout="disc")
    fits = {fit.family.layout: fit.exponent for fit in study_of(folder).growth}
    assert fits == pytest.approx({"uniform": 1.5, "disc": 2})


def test_rows_beyond_the_plan_hide_no_missing_ones(folder):
    folder.plan("bus", 4).add("bus", [94.0] * 3, replicate=[0, 7, 8]).fail("bus", 1)
    folder.add("bus", [94.0], seed=2).plan("sweep", 4)
    counts = {
        t.algorithm: (t.planned, t.done, t.failed, t.missing) for t in study_of(folder).tallies
    }
    assert counts == {"bus": (4, 4, 1, 2), "sweep": (4, 0, 0, 4)}


def test_a_profile_counts_failures_against_an_algorithm_but_not_work_still_to_do(folder):
    folder.add("sweep", [10.0, 10.0, 0.0, 10.0, 10.0])
    folder.add("bus", [10.0, 20.0, 0.0]).fail("bus", 3)
    shares = study_of(folder).power_profile.shares()
    assert shares["sweep"][0] == 1
    assert list(shares["bus"][np.searchsorted(FACTORS, [1, 1.9, 2, 1e6])]) == [0.5, 0.5, 0.75, 0.75]


def gap_of(folder, algorithm):
    return next(gap for gap in study_of(folder).gaps if gap.algorithm == algorithm)


def test_proven_optima_give_exact_ratios(folder):
    folder.add("optimal", [10.0, 20.0, 0.0], lower_bound=[10 - 1e-6, 20, 0], proven=True)
    gap = gap_of(folder.add("bus", [10 + 1e-12, 26.0, 0.0]), "bus")
    assert gap.ratio_low == gap.ratio_high == pytest.approx(1.1)
    assert gap.share_optimal_low == gap.share_optimal_high == pytest.approx(2 / 3)


def test_unproven_instances_are_counted_and_bounded(folder):
    folder.add("optimal", [10.0, 30.0], lower_bound=[10, 12], proven=[True, False])
    folder.fail("optimal", 2).add("bus", [10.0, 24.0, 99.0])
    gap = gap_of(folder, "bus")
    assert (gap.instances, gap.unproven, gap.without_bound) == (2, 1, 1)
    assert (gap.ratio_low, gap.ratio_high) == (1, 1.5)
    assert (gap.share_optimal_low, gap.share_optimal_high) == (0.5, 1)
    assert gap_of(folder, "optimal").share_optimal_high == 0.5


def test_a_bound_of_zero_bounds_nothing(folder):
    folder.add("optimal", [10.0], lower_bound=0, proven=False).add("bus", [12.0])
    gap = gap_of(folder, "bus")
    assert (gap.ratio_low, gap.ratio_high) == (1.2, None)


def test_the_number_of_scans_changes_nothing(folder, monkeypatch):
    for nodes in (10, 20, 30, 40, 50):
        folder.add_searches(count=nodes // 5, nodes=nodes)
    in_one = analyse(folder.db, 0.1)
    monkeypatch.setattr(samples, "_SCAN_ROWS", 30)
    in_many = analyse(folder.db, 0.1)
    assert len(in_one.configurations) == 5
    assert (in_many.means, in_many.comparisons) == (in_one.means, in_one.comparisons)
