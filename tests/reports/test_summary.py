import subprocess
import sys

from reports.summary import overview


def test_means_come_with_standard_errors(folder, printed):
    text = printed(overview(folder.add("bus", [93.0, 95.0]).db))
    assert "uniform, 1,000 nodes" in text
    assert "94.0 ± 1.0" in text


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


def test_no_results(folder, printed):
    assert "no results" in printed(overview(folder.db))


def test_the_terminal_tables_load_no_numerical_library():
    code = "import sys, reports.analysis.paper, reports.summary; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "scipy", "matplotlib"} & set(loaded)
