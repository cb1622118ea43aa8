"""A failure never helps."""

import numpy as np
import pytest


def power_of(study, name):
    return next(m.estimate.mean for m in study.means_of("relative_power") if m.algorithm == name)


def verdict(study, metric="relative_power"):
    [only] = (c for c in study.comparisons if c.metric == metric and c.algorithm == "mine")
    return only.verdict


def test_scores_follow_a_plain_statement_of_the_rule(folder):
    random = np.random.default_rng(0)
    bip, power = random.uniform(1, 9, 30), random.uniform(80, 115, (3, 30))
    failed = random.random(power.shape) < 0.3
    folder.add("bip", [100.0] * 30, total_power=bip)
    for name, own, lost in zip("abc", power, failed, strict=True):
        kept = np.flatnonzero(~lost).tolist()
        folder.add(name, own[kept], replicate=kept, total_power=(own * bip / 100)[kept])
        for replicate in np.flatnonzero(lost).tolist():
            folder.fail(name, replicate, cause="error")
    real, study = np.where(failed, 0, power), folder.study()
    scores = np.maximum(np.maximum(real.max(axis=0), 100), real.max(axis=1)[:, None])
    scored = np.where(failed, scores, power)
    assert [power_of(study, name) for name in "abc"] == pytest.approx(scored.mean(axis=1))
    best = np.minimum(np.where(failed, 100, power).min(axis=0), 100)
    gaps = {each.algorithm: each.gap.mean for each in study.standings}
    assert [gaps[name] for name in "abc"] == pytest.approx((100 * (scored / best - 1)).mean(axis=1))


def test_giving_up_on_hard_instances_loses(folder):
    folder.add("less", [80.0] * 10 + [90.0] * 10).add("mine", [80.0] * 10)
    for replicate in range(10, 20):
        folder.fail("mine", replicate, cause="error")
    scored, skipped = folder.study(), folder.study(failures="skip")
    assert (power_of(scored, "mine"), verdict(scored)) == (90, "worse")
    assert (power_of(skipped, "mine"), verdict(skipped)) == (80, "inconclusive")
    for study in (scored, skipped):
        assert [each.algorithm for each in study.standings] == ["less", "mine"]
        assert [cell.algorithm for cell in study.compact if cell.is_bold] == ["less"]
        assert study.suite_pairs.verdict.tolist() == [verdict(study)]


@pytest.mark.parametrize("failures", ["score", "skip"])
def test_nothing_is_faster_than_what_fails_less(folder, failures):
    folder.add("less", [90.0] * 12, seconds=1).add("mine", [80.0] * 11, seconds=0.1)
    assert verdict(folder.study(failures=failures), "total_seconds") == "better"
    study = folder.fail("mine", 11, cause="crash").study(failures=failures)
    assert verdict(study, "total_seconds") == "inconclusive"


@pytest.mark.parametrize(
    ("name", "cause", "charged"),
    [
        ("mine", "timeout", 60),
        ("mine(budget=2)", "no tree", 2),
        ("mine(budget_per_node=0.01)", "no tree", 10),
    ],
)
def test_a_limit_that_was_reached_is_charged(folder, name, cause, charged):
    folder.add("bip", [100.0], seconds=0.5).fail(name, 0, cause=cause, timeout=60).declare(
        name, True
    )
    times = [m.estimate.mean for m in folder.study().means if m.algorithm == name and m.geometric]
    assert times == [charged, charged + 0.5]


def test_a_lucky_retry_counts_as_failed_but_its_tree_as_known(folder):
    folder.add("bus", [90.0, 90.0]).add("mine", [85.0, 60.0], attempts=[1, 2])
    study = folder.study()
    assert power_of(study, "mine") == (85 + 100) / 2 and study.failed("mine") == 1
    gaps = {each.algorithm: each.gap.mean for each in study.standings}
    assert gaps["bus"] == pytest.approx((100 * 5 / 85 + 50) / 2)
    assert power_of(folder.study(failures="skip"), "mine") == 72.5


def test_work_lost_with_a_worker_is_missing_and_not_failed(folder):
    study = folder.plan("mine", 2).add("mine", [80.0]).fail("mine", 1, cause="worker lost").study()
    assert power_of(study, "mine") == 80
    assert [(each.failed, each.missing) for each in study.tallies] == [(0, 1)]


def test_one_late_first_tree_blanks_no_curve(folder):
    for replicate in range(5):
        folder.trace("mine", [(0.001 if replicate else 0.99, 80.0)], replicate, seconds=1)
    [curve] = folder.declare("mine", True).study().curves
    assert curve.seconds[0] == pytest.approx(0.001)
    assert (curve.gaps[1].mean, curve.gaps[-1].mean) == pytest.approx((25 / 5, 0))
