from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from reports.analysis import inference
from reports.analysis.friedman import friedman
from reports.analysis.inference import estimate


def equivalence(differences, margin):
    return inference.paired(differences[None]).equivalence(margin)[0]


def signed_ranks(differences):
    return tuple(each[0] for each in inference.signed_ranks(differences[None]))


def holm(p_values):
    return inference.holm(np.array(p_values)).tolist()


@pytest.fixture
def random():
    return np.random.default_rng(1)


def test_the_interval_is_students(random):
    values = random.normal(size=7)
    assert estimate(values)[2:] == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


def test_intervals_cover_the_mean_19_times_in_20(random):
    intervals = [estimate(values) for values in random.normal(3, 2, (4000, 5))]
    assert np.mean([each.low < 3 < each.high for each in intervals]) == pytest.approx(
        0.95, abs=0.01
    )


def test_equal_values_have_no_spread_and_one_value_has_no_interval():
    assert estimate(np.full(7, 0.1)).error == 0
    assert estimate(np.array([2.0])) == (2.0, None, None, None)


@pytest.mark.parametrize(("size", "method"), [(9, "auto"), (300, "asymptotic")])
def test_wilcoxon_agrees_with_scipy_on_ties_and_zeros(random, size, method):
    differences = random.integers(-2, 5, size).astype(float)
    differences[0] = 0
    expected = stats.wilcoxon(differences, zero_method="pratt", method=method)
    assert signed_ranks(differences)[0] == pytest.approx(expected.pvalue, rel=1e-9, abs=0)


def test_many_pairs_at_once_agree_with_scipys_permutation_test(random):
    differences = random.integers(-3, 5, (12, 10)).astype(float)
    differences[random.random(differences.shape) < 0.2] = np.nan
    contrast = inference.paired(differences)
    for row, p, low, high in zip(differences, contrast.p, *contrast.ends, strict=True):
        row = row[~np.isnan(row)]
        ranks = np.sign(row) * stats.rankdata(abs(row))
        exact = stats.permutation_test([ranks], np.sum, permutation_type="samples", vectorized=True)
        assert p == pytest.approx(exact.pvalue)
        assert (low, high) == pytest.approx(stats.ttest_1samp(row, 0).confidence_interval())


def test_four_wins_among_many_ties_are_four_coin_tosses():
    assert signed_ranks(np.r_[np.zeros(1000), -1, -2, -3, -4]) == (2 / 16, -1)


def test_rank_biserial_weighs_wins_by_rank():
    assert signed_ranks(np.array([0, -1.0, 2, 3]))[1] == pytest.approx((3 + 4 - 2) / 9)


def test_overwhelming_evidence_is_not_certainty(random):
    values = random.normal([[10], [20], [30]], 1, (3, 5000))
    assert 0 < signed_ranks(values[0])[0] < 1e-200
    assert 0 < equivalence(values[0], margin=100) < 1e-200
    assert 0 < friedman(values)[1] < 1e-200


@pytest.mark.parametrize("edge", [-0.1, 0.1])
def test_a_difference_on_the_margin_passes_as_equivalent_once_in_20(random, edge):
    passed = [equivalence(each, 0.1) < 0.05 for each in random.normal(edge, 0.1, (4000, 20))]
    assert np.mean(passed) == pytest.approx(0.05, abs=0.01)


def test_it_takes_five_ties_to_show_equivalence():
    assert equivalence(np.zeros(4), 0.1) > 0.05 > equivalence(np.zeros(5), 0.1)
    assert equivalence(np.full(50, 0.2), 0.1) == 1


def test_friedman_agrees_with_scipy_and_survives_all_ties(random):
    values = random.integers(0, 2, (3, 40)).astype(float)
    assert friedman(values) == pytest.approx(tuple(stats.friedmanchisquare(*values)))
    assert friedman(94 + random.normal(0, 1e-13, (3, 40))) == (0, 1)


def test_three_instances_are_not_a_large_sample():
    # The same one wins three times, and the other two tie. Chi-squared would give 0.0498.
    assert friedman(np.array([[1.0] * 3, [2] * 3, [2] * 3])) == pytest.approx((6, 1 / 9))
    among_ties = np.c_[np.ones((3, 100)), [1, 2, 3], [1, 2, 3], [1, 2, 3]]
    assert friedman(among_ties) == pytest.approx((6, 1 / 36))


@pytest.mark.parametrize(
    ("algorithms", "instances", "levels"), [(3, 5, 1000), (3, 5, 2), (4, 3, 3), (5, 2, 4)]
)
def test_friedman_counts_every_order_of_a_few_instances(random, algorithms, instances, levels):
    values = random.integers(0, levels, (algorithms, instances)).astype(float)
    ranks = stats.rankdata(values, axis=0).T
    squares = np.square(np.sum(list(product(*map(permutations, ranks))), axis=1)).sum(axis=1)
    expected = stats.friedmanchisquare(*values).statistic, np.mean(squares >= squares[0])
    assert friedman(values) == pytest.approx(expected)


def test_friedman_draws_orders_where_they_are_too_many_to_count():
    # One of 20 algorithms wins both instances, and the rest tie: a chance of 1 in 20.
    values = np.r_[np.zeros((1, 2)), np.ones((19, 2))]
    assert friedman(values)[1] == pytest.approx(1 / 20, abs=0.005)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([]) == []
