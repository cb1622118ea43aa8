"""The verdict over all configurations, the focus, and the significance level."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from mebp.algorithms.names import describe
from reports.analysis.configuration import Configuration
from reports.analysis.samples import Sample
from reports.analysis.suite import Suite
from reports.figures.critical_difference import joined
from reports.settings import Settings
from reports.tables import TABLES


def test_wins_on_files_of_different_sizes_add_up(folder):
    for nodes in range(20, 28):
        file = {"layout": "file", "nodes": nodes, "network": f"{nodes}.csv"}
        folder.add("bus", [94.0], **file).add("less", [110.0 - nodes], **file)
    study = folder.study()
    assert {each.verdict for each in study.comparisons if each.metric == "relative_power"} == {
        "inconclusive"
    }
    [row] = TABLES["overall"](study).data.itertuples()
    assert (row.algorithm, row.networks, row.wins, row.p_wilcoxon) == ("less", 8, 8, 2 / 2**8)
    assert row.verdict == "better"


def test_a_networks_alphas_and_groups_are_averaged_before_scipys_test(folder):
    power = np.random.default_rng(0).normal(90, 2, (2, 4, 12)) - [[[0]], [[0.5]]]
    for name, own in zip("ab", power, strict=True):
        for (alpha, group), values in zip(product((2.0, 4.0), (5, None)), own, strict=True):
            folder.add(name, values, alpha=alpha, destinations=group)
    [row] = folder.study().suite_pairs.itertuples()
    differences = (power[1] - power[0]).mean(axis=0)
    assert (row.pairs, row.wins) == (12, (differences < 0).sum())
    assert row.p_wilcoxon == pytest.approx(stats.wilcoxon(differences).pvalue)


@pytest.mark.parametrize("level", [0.05, 0.2])
def test_equal_algorithms_differ_no_more_often_than_the_level_though_alphas_share_points(level):
    random, settings = np.random.default_rng(1), Settings(significance=level)
    algorithms = {name: describe(name) for name in "abc"}
    rows, networks = {name: slice(n, n + 1) for n, name in enumerate("abc")}, np.arange(20)

    def is_alarm():
        suite, on_points = Suite([*algorithms.values()], settings), random.normal(90, 1, (3, 20))
        for _ in range(4):
            columns = {"relative_power": on_points + random.normal(0, 0.1, (3, 20))}
            suite.add(
                Sample(Configuration(), settings, algorithms, columns, rows, networks, networks)
            )
        return suite.compared(0.1)["differs"].any()

    assert level / 4 < np.mean([is_alarm() for _ in range(600)]) < level * 1.25


@pytest.fixture
def four(folder):
    for name, power in zip("abcd", (90.0, 91.0, 92.0, 93.0), strict=True):
        folder.add(name, [power] * 7)
    return folder


def test_a_focus_narrows_holms_family_but_not_that_of_the_overall_tests(four):
    def on_power(study):
        return {c[:2]: c for c in study.comparisons if c.metric == "relative_power"}

    plain, focused, p = four.study(), four.study(focus="a"), 2 / 2**7
    assert {(c.p_holm, c.verdict) for c in on_power(plain).values()} == {(6 * p, "inconclusive")}
    assert (
        on_power(focused)["a", "d"].p_holm == 3 * p
        and on_power(focused)["a", "d"].verdict == "better"
    )
    assert (on_power(focused)["c", "b"].p_holm, on_power(focused)["c", "b"].verdict) == (
        None,
        "untested",
    )
    assert set(focused.suite_pairs.p_holm) == {6 * p}
    assert all(cell.is_bold for cell in focused.compact)


def test_the_level_decides_verdicts_bold_and_bars(four):
    assert list(joined(four.study(), list("abcd"))) == [list("abcd")]
    lenient = four.study(significance=0.1)
    assert set(lenient.suite_pairs.verdict) == {"worse"} and not list(joined(lenient, list("abcd")))
    assert [cell.algorithm for cell in lenient.compact if cell.is_bold] == ["a"]
    assert lenient.suite.mean_ranks("abcd") == ({"a": 1, "b": 2, "c": 3, "d": 4}, 7)


def test_the_page_compares_own_time_only_from_the_same_start(folder):
    study = folder.add_searches(6).study()
    own = [row.cells[:2] for row in TABLES["comparisons"](study).rows if "own time" in row.heading]
    assert len(own) == 3 and "bip" not in {name for pair in own for name in pair}
    data = TABLES["comparisons"](study).data.query("baseline == 'bip' and algorithm == 'bus'")
    assert data.set_index("metric").note["seconds"] == "different starts: see total_seconds"
    assert data.set_index("metric").ratio["total_seconds"] > 1
