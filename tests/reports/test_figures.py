from itertools import product

import numpy as np
import pytest

from reports.analysis.study import analyse
from reports.figures import FIGURES, themed


def drawn(folder, name):
    return FIGURES[name](analyse(folder.db, margin=0.1))


def test_a_grid_has_a_row_for_each_layout_and_a_column_for_each_alpha(folder):
    for layout, nodes, alpha in product(["disc", "grid"], [10, 100], [2.0, 4.0]):
        folder.add("bus", [100 - alpha], layout=layout, nodes=nodes, alpha=alpha)
    grid = drawn(folder, "power").figure.axes
    titles = ["disc, alpha 2", "disc, alpha 4", "grid, alpha 2", "grid, alpha 4"]
    assert [axes.get_title() for axes in grid] == titles
    assert grid[3].get_subplotspec().get_geometry()[:2] == (2, 2)
    assert grid[3].lines[0].get_xydata().ravel() == pytest.approx([10, 4, 100, 4])


@pytest.mark.parametrize(
    ("axis", "values"), [("alpha", [2.0, 4.0]), ("layout", ["disc", "grid"]), ("jitter", [0, 0.5])]
)
def test_at_one_size_the_x_axis_is_whatever_varies(folder, axis, values):
    for value in values:
        folder.add("bus", [94.0], **{axis: value})
    (axes,) = drawn(folder, "power").figure.axes
    assert axes.get_xlabel() == axis
    assert len(axes.get_xticks()) == 2


def test_a_caption_owns_up_to_what_is_left_out(folder):
    for number, nodes in product(range(30), [10, 20]):
        folder.add(f"mine{number}", [94.0], nodes=nodes, alpha=2.0 + number)
    figure, caption = drawn(folder, "power")
    assert len(figure.axes) == 24
    assert "24 of 30 panels" in caption
    assert "Of 30 algorithms, 8 are shown" in caption


def test_an_algorithm_keeps_its_own_colour_in_every_figure(folder):
    study = analyse(folder.add_searches().add("mine", [90.0] * 30).add("mst", [110.0] * 30).db, 0.1)
    keys = set()
    for name in ("power", "rounds", "time", "power_profile", "time_profile"):
        (legend,) = FIGURES[name](study).figure.legends
        entries = zip(legend.texts, legend.legend_handles, strict=True)
        keys |= {(text.get_text(), handle.get_color()) for text, handle in entries}
    assert len(keys) == len({colour for _, colour in keys}) == 6


def test_bus_stays_in_a_figure_that_cannot_show_all(folder):
    for number in range(9):
        folder.add(f"mine{number}", [90.0])
    (legend,) = drawn(folder.add("bus", [94.0]), "power").figure.legends
    assert "bus" in [text.get_text() for text in legend.texts]


def test_quality_against_time_fills_the_unbeaten_and_names_cover_nothing(folder):
    for number in range(20):  # every second one is as slow as the one before, and worse
        seconds = 2.0 ** (number // 2)
        folder.add(f"a{number}", [100.0 - number // 2 + number % 2 / 2], seconds=seconds)
    with themed():
        (axes,) = drawn(folder, "quality_time").figure.axes
        boxes = [text.get_window_extent() for text in axes.texts]
    points = [line for line in axes.lines if line.get_marker() != "None"]
    filled = sorted(p.get_xydata()[0].tolist() for p in points if p.get_mfc() != "white")
    assert np.array(filled) == pytest.approx(np.array([[2**k, (9 - k) / 0.91] for k in range(10)]))
    assert len(points) == len(boxes) == 20
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_tuned_parameter_has_a_line_for_each_setting_of_the_others(folder):
    for budget, rho in product((10, 2), (0.1, 0.2)):
        folder.add(f"ants(budget={budget}, rho={rho})+bus", [100 + 10 / budget + 10 * rho])
    by_budget, by_rho = drawn(folder.add("bip", [100.0]), "tuning").figure.axes
    assert [label.get_text() for label in by_budget.get_xticklabels()] == ["2", "10"]
    lines = {line.get_label().strip(): list(line.get_ydata().round(9)) for line in by_budget.lines}
    assert lines == {"rho=0.1": [6, 2], "rho=0.2": [7, 3]}
    assert by_rho.get_xlabel() == "ants+bus: rho"


def test_time_has_log_axes_and_exponents(folder):
    for nodes in (10, 100):
        folder.add("bus", [94.0], nodes=nodes, seconds=nodes**1.25)
    (axes,) = drawn(folder, "time").figure.axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert [text.get_text() for text in axes.get_legend().texts] == ["1.25"]
