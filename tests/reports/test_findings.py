import pytest

from reports.analysis.study import analyse
from reports.page.findings import findings
from reports.page.headline import headline, remarks, warnings


def said(folder):
    return " ".join(findings(analyse(folder.db, margin=0.1)))


def test_a_real_but_tiny_difference_is_called_both(folder):
    text = said(folder.add_searches(nodes=100).add_searches(nodes=200))
    assert "bus against sweep is equivalent (within ±0.1 points) in both configurations" in text
    assert "bus is detectably better in both configurations" in text


def test_mixed_verdicts_are_counted(folder):
    for nodes, power in [(10, 90.0), (20, 90.0), (30, 99.0)]:
        folder.add("bus", [94.0] * 9, nodes=nodes).add("mine", [power] * 9, nodes=nodes)
    text = said(folder)
    assert "mine against bus is better in 2 and worse in 1 of 3 configurations" in text
    assert "-4.000 to +5.000 points" in text


def test_a_users_algorithm_is_set_against_bus_however_poor_it_is(folder):
    text = said(folder.add_searches().add("mine.py:improve", [99.0] * 30))
    assert "improve against bus is worse" in text


def test_one_stall_does_not_decide_which_is_fastest(folder):
    folder.add("sweep", [94.0] * 3, seconds=0.02).add("bus", [94.0] * 3, seconds=[0.001, 0.001, 1])
    assert "time is 10 ms for bus and 20 ms for sweep" in said(folder)


def test_a_mismatch_with_the_paper_is_named(folder):
    text = said(folder.add("bus", [80.0, 81.0] * 10))
    assert "Further off: bus's power at 1,000 nodes." in text
    assert "paper" not in said(folder.add("mine", [70.0] * 20))


def test_those_that_nothing_beats_on_both_are_named_with_their_gap_and_time(folder):
    for name, power, seconds in [("quick", 88.0, 0.001), ("poor", 90.0, 1), ("good", 80.0, 2)]:
        folder.add(name, [power] * 2, seconds=seconds)
    assert "of these: good (0.00% in 2,000 ms) and quick (10.00% in 1 ms)" in said(folder)


def test_a_verdict_from_repeats_is_for_its_instance_alone(folder):
    text = said(folder.add("bus", [94.0]).add_repeats("mine", [range(80, 90)]))
    assert "mine against bus is better" in text
    assert "holds for it alone" in text


def test_a_tuned_method_takes_one_place_and_meets_the_best_built_in(folder):
    folder.add("bus", [94.0] * 7).add("sweep", [93.0] * 7)
    for rho in range(5):
        folder.add(f"ants(rho={rho})", [85.0 - rho] * 7)
    text = said(folder)
    assert "81.00 for ants(rho=4), 93.00 for sweep, 94.00 for bus" in text
    assert "ants(rho=4) against sweep is inconclusive" in text
    assert "significant only before the correction" in text


def test_an_unproven_optimum_gives_a_range(folder):
    folder.add("optimal", [10.0], lower_bound=8, proven=False).add("bus", [12.0])
    text = said(folder)
    assert "1.200 to 1.500 for bus" in text
    assert "for optimal (not all proven)" in text


def test_a_warning_only_if_work_is_undone(folder):
    assert not list(warnings(folder.add("bus", [94.0]).plan("bus", 1).study()))
    failed, missing = warnings(folder.plan("sweep", 4).fail("sweep", 0).study())
    assert "1 run failed" in failed and "lacks 3 planned runs" in missing


def test_the_headline_says_who_won_and_names_an_opposite_verdict(folder):
    for nodes, power in [(10, 88.0), (20, 88.0), (30, 88.0), (40, 95.0)]:
        folder.add("bus", [94.0] * 9, nodes=nodes).add("mine", [power] * 9, nodes=nodes)
    assert headline(folder.study()) == (
        "mine wins: it uses 4.25 points less power than bus over 36 networks, with BIP at 100; "
        "mine is worse than bus in (uniform, 40 nodes)."
    )
    assert headline(folder.study(focus="bus")).startswith("bus loses: it uses 4.25 points more")


def test_nobody_wins_who_does_not_beat_all(folder):
    folder.add("a", [90.0] * 12).add("b", [91.0] * 12).add("c", [80.0, 104.0] * 6)
    assert headline(folder.study()).startswith("There is no clear winner: a uses 2.00 points less")


def test_the_headline_leaves_aside_what_ran_only_on_small_networks(folder):
    for nodes in (10, 20):
        folder.add("bus", [94.0] * 9, nodes=nodes).add("less", [88.0] * 9, nodes=nodes)
    study = folder.add("slow", [70.0] * 9, nodes=10).study()
    assert headline(study).startswith("less wins")
    assert "slow, which ran in fewer configurations" in " ".join(remarks(study))
    assert set(study.power_profile.shares()) == {"bus", "less"}


def test_the_best_of_several_variants_is_said_to_be_flattered(folder):
    folder.add("bus", [94.0] * 7).add("ants(rho=1)", [85.0] * 7)
    assert not list(warnings(folder.study()))
    folder.add("ants(rho=2)", [86.0] * 7)
    for study in (folder.study(), folder.study(algorithms=["bus", "ants(rho=1)"])):
        [warning] = warnings(study)
        assert "one of 2 variants" in warning and "very instances" in warning


def test_rows_from_different_processors_are_warned_of(folder):
    folder.add("bus", [94.0], machine="a").add("less", [90.0], machine="b")
    folder.rows["machines"] += [{"machine": "a", "cpu": "Old"}, {"machine": "b", "cpu": "New"}]
    assert "1 from New and 1 from Old" in " ".join(warnings(folder.study()))


@pytest.mark.parametrize(
    ("seconds", "cpu", "text"), [(1.0, 0.99, None), (1.0, 0.3, "starved"), (2.0, 2.0, "overrun")]
)
def test_a_starved_or_overrun_budget_is_warned_of(folder, seconds, cpu, text):
    folder.add("bus", [94.0], seconds=1, cpu_seconds=0.1)  # no limit, so no harm
    found = list(
        warnings(folder.add("anneal(budget=1)", [90.0], seconds=seconds, cpu_seconds=cpu).study())
    )
    assert [text in each for each in found] == [True] * bool(text)


def test_an_algorithm_without_any_tree_is_neither_a_rival_nor_bold(folder):
    folder.add("bus", [99.0, 100.0])
    study = folder.fail("mine", 0).fail("mine", 1).study()
    assert headline(study) == "There is nothing to compare, as every trial of mine failed."
    assert [cell.algorithm for cell in study.compact if cell.is_bold] == ["bus"]
    assert "against" not in said(folder)
    assert "than bus" in headline(folder.add("less", [80.0, 81.0]).study())


def test_a_search_that_changes_nothing_does_not_beat_its_start(folder):
    study = folder.add("bip", [100.0] * 9).add("sweep", [100.0] * 9).study()
    assert "use the same power" in headline(study)


def test_a_finding_covers_every_configuration(folder):
    folder.add("bus", [94.0] * 9, nodes=10).add("mine", [94.0] * 9, nodes=10)
    # So many wins that the p-value is 0.
    folder.add("bus", [94.0] * 3000, nodes=20).add("mine", [80.0] * 3000, nodes=20)
    assert "better in 1 of 2 configurations" in said(folder)
