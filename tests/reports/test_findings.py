from reports.analysis.study import analyse
from reports.findings import findings, shortfall


def said(folder):
    return " ".join(findings(analyse(folder.db, margin=0.1)))


def test_a_real_but_tiny_difference_is_called_both(folder):
    text = said(folder.add_searches(nodes=100).add_searches(nodes=200))
    assert "bus is equivalent to sweep (within ±0.1 points) in both configurations" in text
    assert "bus is detectably better in both configurations" in text


def test_mixed_verdicts_are_counted(folder):
    for nodes, power in [(10, 90.0), (20, 90.0), (30, 99.0)]:
        folder.add("bus", [94.0] * 9, nodes=nodes).add("mine", [power] * 9, nodes=nodes)
    text = said(folder)
    assert "mine is better than bus in 2 of 3 configurations and worse than bus in 1 of 3" in text
    assert "-4.000 to +5.000 points" in text


def test_times_are_relative_to_the_fastest(folder):
    for name, seconds in [("sweep", 0.004), ("bus", 0.002), ("mine", 0.02)]:
        folder.add(name, [94.0] * 2, seconds=seconds)
    assert (
        "bus has the lowest mean time, 2 ms; sweep takes 2.00 times as long and mine takes 10.00"
        in said(folder)
    )


def test_a_mismatch_with_the_paper_is_named(folder):
    text = said(folder.add("bus", [80.0, 81.0] * 10))
    assert "Further off: bus's power at 1,000 nodes." in text


def test_an_unproven_optimum_gives_a_range(folder):
    folder.add("optimal", [10.0], lower_bound=8, proven=False).add("bus", [12.0])
    text = said(folder)
    assert "1.200 to 1.500 for bus" in text
    assert "for optimal (not all proven)" in text


def test_a_warning_only_if_work_is_undone(folder):
    assert shortfall(analyse(folder.add("bus", [94.0]).plan("bus", 1).db, 0.1)) is None
    folder.plan("sweep", 4).fail("sweep", 0)
    assert "1 done, 1 failed and 3 missing" in shortfall(analyse(folder.db, 0.1))
