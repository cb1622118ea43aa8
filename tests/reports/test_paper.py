import numpy as np
import pytest

from reports.analysis import paper
from reports.analysis.sources import open_source


def cells(db):
    return paper.cells(open_source(db))


def table2(db):
    return paper.table2(open_source(db))


def around(mean, count=100):
    """Values with exactly this mean and a standard deviation of 1."""
    return mean + np.resize([-1, 1], count) * np.sqrt((count - 1) / count)


@pytest.mark.parametrize(
    ("z", "agreement"), [(1.9, "matches"), (-2.5, "doubtful"), (3.1, "differs")]
)
def test_a_difference_is_measured_in_the_errors_of_both_samples(folder, z, agreement):
    folder.add("bus", around(94.559 + z * np.sqrt(1 / 400 + 1 / 100), count=400))
    (cell,) = cells(folder.db)
    assert cell.z == pytest.approx(z)
    assert cell.standard_error == pytest.approx(0.05)
    assert cell.agreement == agreement


@pytest.mark.parametrize("power", [[90.0], [90.0, 90.1], [90.0] * 20])
def test_no_judgement_without_a_usable_spread(folder, printed, power):
    reason = "too few" if len(power) < 10 else "no spread"
    assert reason in printed(table2(folder.add("bus", power).db))


@pytest.mark.parametrize(
    "other",
    [
        {"layout": "disc"},
        {"alpha": 4.0},
        {"source": "centre"},
        {"nodes": 999},
        {"destinations": 5},
        {"fixed_cost": 1.0},
    ],
)
def test_other_settings_are_not_compared(folder, other):
    assert table2(folder.add("bus", around(94), **other).db) is None


@pytest.mark.parametrize("step", ["add", "plan", "fail"])
@pytest.mark.parametrize(("algorithm", "other"), [("mine", {}), ("bus", {"nodes": 300})])
def test_an_experiment_that_merely_includes_the_papers_is_not_it(folder, step, algorithm, other):
    getattr(folder.add("bus", around(94)), step)(algorithm, [90.0] if step == "add" else 1, **other)
    assert table2(folder.db) is None


def test_repeats_are_not_instances(folder):
    (cell,) = cells(folder.add_repeats("bus", [[90.0, 92.0, 94.0], [96.0]]).db)
    assert (cell.instances, cell.mean, cell.standard_error) == (2, 94, pytest.approx(2))


def test_every_figure_has_one_line_in_80_columns(folder, printed):
    folder.add_searches(nodes=1000).add_searches(nodes=5000)
    text = printed(table2(folder.db))
    lines = [line.split() for line in text.partition("z is the")[0].splitlines()]
    assert sum(bool({"sweep", "sweep_critical", "bus"} & set(line)) for line in lines) == 22
    assert "33,650.00" in text
    assert "differs" in text
    assert "…" not in text
