import subprocess
import sys

import pytest

from reports import summary
from reports.analysis import paper
from reports.analysis.sources import open_source
from reports.summary import closing


def overview(db):
    return summary.overview(open_source(db))


def test_means_come_with_the_intervals_of_the_page(folder, printed):
    text = printed(overview(folder.add("bus", [93.0, 95.0]).db))
    assert "uniform, 1,000 nodes" in text
    assert "94 ± 13" in text


def test_many_configurations_are_abridged_to_ranges(folder, printed):
    for nodes in range(10, 70):
        folder.add("bus", [float(nodes)], nodes=nodes)
    text = printed(overview(folder.db))
    assert "60 configurations" in text
    assert "10 to 69" in text
    assert len(text.splitlines()) < 12


def test_names_are_not_markup(folder, printed):
    text = printed(overview(folder.add("[/b]:smile:\x1b", [None], source="[red]").db))
    assert "[/b]:smile:" in text
    assert "\x1b" not in text


def test_unproven_trees_are_marked(folder, printed):
    folder.add("optimal", [80.0, 82.0], proven=[True, False])
    assert "not all proven" in printed(overview(folder.db))


def test_repeats_are_averaged_unless_there_is_one_instance(folder, printed):
    folder.add_repeats("mine", [[90.0, 92.0, 94.0], [96.0]], nodes=10)
    folder.add_repeats("mine", [[80.0, 86.0]], nodes=20)
    rows = [
        line.split()[1:5] for line in printed(overview(folder.db)).splitlines() if "mine" in line
    ]
    assert rows == [["2", "94", "±", "25"], ["1", "83", "±", "38"]]


def test_only_the_papers_experiment_closes_with_table_2(folder, printed):
    db = folder.add_searches(3, nodes=1000).add_searches(3, nodes=5000).db
    assert printed(closing(db), 100) == printed(paper.table2(open_source(db)), 100)
    assert len(printed(closing(db), 100).splitlines()) <= 42
    assert "Table 2" not in printed(closing(folder.add("mst", [110.0]).db))


@pytest.mark.parametrize(("algorithms", "sizes"), [(36, 1), (20, 2), (5, 4), (20, 30), (60, 3)])
def test_the_summary_fits_a_screen_and_keeps_the_best(folder, printed, algorithms, sizes):
    for number in range(algorithms):
        name = f"{'long/' * 9}网.py:search(budget=0.5, cooling={number})+bus"
        for size in range(1, sizes + 1):
            work = {"seconds": [size / 7, size / 3], "arc_exchanges": 5000 * size}
            folder.add(name, [150.0 - number, 151.0 - number], nodes=1000 * size, **work)
    text = printed(closing(folder.db), 100)
    assert len(text.splitlines()) <= 42
    assert f"search+bus(cooling={algorithms - 1})" in text
    assert ("best 35 of 60" in text) == (algorithms == 60)


def test_a_contest_has_a_column_for_each_size(folder, printed):
    for number in range(20):
        folder.add(f"a{number}", [99.0 - number], nodes=20).add(f"a{number}", [98.5], nodes=50)
    lines = [line.split()[:3] for line in printed(closing(folder.db), 100).splitlines()]
    assert (lines[2], lines[4]) == (["algorithm", "20", "50"], ["a19", "80.00", "98.50"])


def test_no_results(folder, printed):
    assert "no results" in printed(overview(folder.db))


def test_a_failure_is_scored_and_marked(folder, printed):
    folder.add("bus", [90.0, 98.0]).add("mine", [80.0]).fail("mine", 1)
    [line] = (line for line in printed(overview(folder.db), 100).splitlines() if "mine" in line)
    assert line.split()[:5] == ["mine", "(1", "failed)", "2", "90"]


def test_the_terminal_tables_load_no_slow_library():
    code = "import sys, reports.summary; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "scipy.stats", "matplotlib"} & set(loaded)
