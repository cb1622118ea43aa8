import numpy as np
import pytest

from reports.analysis.paper import cells, table2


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
    "other", [{"layout": "disc"}, {"alpha": 4.0}, {"source": "centre"}, {"nodes": 999}]
)
def test_other_settings_are_not_compared(folder, other):
    assert table2(folder.add("bus", around(94), **other).db) is None


def test_every_figure_has_one_line_in_80_columns(folder, printed):
    folder.add_searches(nodes=1000).add_searches(nodes=5000)
    text = printed(table2(folder.db))
    lines = [line.split() for line in text.partition("z is the")[0].splitlines()]
    assert sum(bool({"sweep", "sweep_critical", "bus"} & set(line)) for line in lines) == 22
    assert "33,650.00" in text
    assert "differs" in text
    assert "…" not in text
