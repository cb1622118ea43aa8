"""The paper's experiment, through the command."""

import math

import pandas as pd
import pytest

# Table 2 and the text below it, for sweep, sweep_critical and BUS: means of 100 instances.
PUBLISHED = {
    (1000, "relative_power"): (94.574, 94.562, 94.559),
    (5000, "relative_power"): (94.652, 94.632, 94.644),
    (1000, "arc_exchanges"): (190.24, 133.89, 133.17),
    (5000, "arc_exchanges"): (939.76, 658.19, 657.39),
    (1000, "node_checks"): (2730, 5600, 660.86),
    (5000, "node_checks"): (15550, 33650, 3294.49),
}


@pytest.mark.parametrize(("nodes", "metric"), PUBLISHED)
def test_table_2_is_reproduced_within_sampling_error(paper, nodes, metric):
    rows = pd.read_parquet(paper / "results").query(f"nodes == {nodes}")
    searches = ("sweep", "sweep_critical", "bus")
    for algorithm, published in zip(searches, PUBLISHED[nodes, metric], strict=True):
        values = rows[rows.algorithm == algorithm][metric]
        if (algorithm, metric) == ("sweep_critical", "node_checks"):
            continue  # it is not reproduced, and has the next test
        # Both sides are means of 100. By chance, one of 18 is this far off in one seed of 20.
        assert len(values) == 100
        assert abs(values.mean() - published) < 3 * math.sqrt(2) * values.sem()


@pytest.mark.parametrize("nodes", [1000, 5000])
def test_sweep_critical_checks_fewer_nodes_than_published_by_under_a_tenth(paper, nodes):
    rows = pd.read_parquet(paper / "results").query(
        "nodes == @nodes & algorithm == 'sweep_critical'"
    )
    assert 0.9 < rows.node_checks.mean() / PUBLISHED[nodes, "node_checks"][1] < 1


def test_the_run_prints_the_table_from_its_rows_and_no_noise(paper):
    printed = (paper.parents[1] / "process-0.log").read_text()
    bus = pd.read_parquet(paper / "results").query("nodes == 5000 and algorithm == 'bus'")
    assert f"{bus.relative_power.mean():.3f} ({bus.relative_power.sem():.3f})" in printed
    assert "94.644" in printed and "Results: results/paper (800 rows computed)" in printed
    assert len(printed.partition("Table 2")[0].splitlines()) == 3  # the plan, the cluster, the bar
    assert "warn" not in printed.lower()
