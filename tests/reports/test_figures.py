from itertools import product

import matplotlib
import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.text import Text

from reports.analysis.configuration import Configuration
from reports.figures import FIGURES
from reports.selection import some_configurations
from reports.settings import Settings
from reports.style import lay_out, styled


def drawn(folder, name, **settings):
    with styled(Settings(**settings)):
        return FIGURES[name](folder.study(**settings))


def texts_of(figure):
    """Those that a drawing really shows, with their boxes."""
    shown, draw = {}, Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text().strip():
            shown[text] = text.get_window_extent(renderer)
        draw(text, renderer)

    lay_out(figure)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        figure.draw_without_rendering()
    return shown


@pytest.fixture(scope="module")
def crowded(new_folder):
    """20 algorithms with long names and failures, in 60 configurations."""
    folder, random = new_folder(), np.random.default_rng(0)
    names = [
        f"lib/my_heuristics.py:boost_and_prune_greedily(reach={2**n}, mode='x')" for n in range(6)
    ]
    names += [f"mst+sweep_critical+ants_with_a_very_long_name_{n}(budget=1)" for n in range(10)]
    names += ["bip", "bus", "less", "optimal"]
    layouts, sizes = ["uniform", "clusters", "corridor"], [10, 100, 1000, 10_000, 100_000]
    for layout, nodes, alpha in product(layouts, sizes, [2.0, 2.5, 3.0, 4.0]):
        axes = {"layout": layout, "nodes": nodes, "alpha": alpha}
        for place, name in enumerate(names[2:]):
            work = {"seconds": nodes * 1e-5 * 1.3**place, "arc_exchanges": 9 + place}
            work |= {"lower_bound": 70, "proven": False} if name == "optimal" else {}
            folder.add(name, random.normal(95 - place, 2, 2), **work, **axes)
        for name, replicate, repeat in product(names[:2], range(2), range(2)):
            points = [(0.001, 99.0), (0.1, 80.0 + replicate + repeat)]
            folder.trace(name, points, replicate, repeat=repeat, seconds=1, **axes)
        folder.fail(names[0], 0, repeat=2, **axes)
    return folder.study()


@pytest.mark.parametrize("width", [None, "column"])
@pytest.mark.parametrize("name", sorted(FIGURES.keys() - {"example", "node_checks", "rounds"}))
def test_no_text_overprints_is_cut_off_or_is_small(crowded, name, width):
    theirs = {"font.size": 3, "figure.figsize": (9, 9), "xtick.labelsize": 30}
    with matplotlib.rc_context(theirs), styled():
        figure = FIGURES[name](crowded, width).figure
        boxes = texts_of(figure)
    assert figure.get_figwidth() in ([3.5] if width else [3.5, 7.2]) and len(boxes) > 5
    for text, box in boxes.items():
        assert text.get_fontsize() >= 7
        assert figure.bbox.padded(1).count_contains(box.get_points()) == 2, text
        others = [other for other, own in boxes.items() if own.overlaps(box.padded(-1))]
        assert others == [text]


def test_a_selection_is_a_grid_around_the_quoted_configuration():
    axes = product(["disc", "grid"], [10, 20, 30], [2.0, 3.0, 4.0])
    every = [Configuration(*each) for each in axes]
    for quoted, most in product(every, range(1, 13)):
        shown, _ = some_configurations(every, most, quoted)
        values = map(set, zip(*shown, strict=True))
        assert quoted in shown and len(shown) <= most and set(product(*values)) == set(shown)


def test_a_grid_has_a_row_for_each_layout_and_a_column_for_each_alpha(folder):
    for layout, nodes, alpha in product(["disc", "grid"], [10, 100], [2.0, 4.0]):
        folder.add("bus", [100 - alpha], layout=layout, nodes=nodes, alpha=alpha)
    grid = drawn(folder, "power").figure.axes
    titles = ["disc, alpha 2", "disc, alpha 4", "grid, alpha 2", "grid, alpha 4"]
    assert [axes.get_title() for axes in grid] == titles
    assert grid[3].get_subplotspec().get_geometry()[:2] == (2, 2)
    assert grid[3].lines[0].get_xydata().ravel() == pytest.approx([10, 4, 100, 4])


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ("alpha", [2.0, 4.0]),
        ("layout", ["disc", "grid"]),
        ("jitter", [0, 0.5]),
        ("destinations", [5, None]),
    ],
)
def test_at_one_size_the_x_axis_is_whatever_varies(folder, axis, values):
    for value in values:
        folder.add("bus", [94.0], **{axis: value})
    (axes,) = drawn(folder, "power").figure.axes
    assert axes.get_xlabel() == axis
    assert len(axes.get_xticks()) == 2


def test_a_caption_owns_up_to_what_is_left_out(folder):
    for number, alpha, nodes in product(range(10), range(2, 22), [10, 20]):
        folder.add(f"mine{number}", [94.0], nodes=nodes, alpha=float(alpha))
    figure, caption = drawn(folder, "power")
    assert len(figure.axes) == 12
    assert "12 of 20 panels" in caption
    assert "Of 10 algorithms, 8 are shown" in caption


def test_an_algorithm_keeps_its_own_look_in_every_figure_and_differs_in_grey(folder):
    for nodes in (10, 20):
        folder.add_searches(5, nodes=nodes).add("mine", [90.0] * 5, nodes=nodes)
    seen, keys = ["zeta", "mine"], set()
    for name, chosen in product(
        ("power", "time", "power_profile"),
        (["mine", "bip", "bus", "sweep", "sweep_critical"], ["mine", "bus"]),
    ):
        (legend,) = drawn(folder, name, seen=seen, algorithms=chosen).figure.legends
        for text, line in zip(legend.texts, legend.legend_handles, strict=True):
            dashes = str(line._unscaled_dash_pattern)
            keys.add((text.get_text(), line.get_color(), line.get_marker(), dashes))
    assert [len(set(each)) for each in zip(*keys, strict=True)] == [len(keys)] * 4 == [5] * 4


def test_a_figure_carries_its_failures(folder):
    folder.add("bus", [94.0] * 3).add("mine", [90.0] * 2).fail("mine", 2, timeout=1)
    for name in ("power", "quality_time", "time", "power_profile", "differences"):
        with styled():
            texts = " ".join(text.get_text() for text in texts_of(drawn(folder, name).figure))
        assert "mine (1 failed)" in " ".join(texts.split()), name


def test_bus_stays_in_a_figure_that_cannot_show_all(folder):
    for number in range(9):
        folder.add(f"mine{number}", [90.0])
    (axes,) = drawn(folder.add("bus", [94.0]), "power").figure.axes
    assert "bus" in [text.get_text() for text in axes.get_xticklabels()]


def test_quality_against_time_fills_the_front_and_names_cover_nothing(folder):
    for number in range(20):  # every second one is as slow as the one before, and worse
        seconds = 2.0 ** (number // 2)
        folder.add(f"a{number}", [100.0 - number // 2 + number % 2 / 2], seconds=seconds)
    with styled():
        (axes,) = drawn(folder, "quality_time").figure.axes
        boxes = [text.get_window_extent() for text in axes.texts]
    points = [line for line in axes.lines if line.get_marker() != "None"]
    filled = sorted(p.get_xydata()[0].tolist() for p in points if p.get_mfc() != "white")
    assert np.array(filled) == pytest.approx(np.array([[2**k, (9 - k) / 0.91] for k in range(10)]))
    assert len(points) == len(boxes) == 20
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_tuned_parameter_has_a_line_for_each_setting_of_the_others_and_paired_bars(folder):
    instances = np.array([0, 20, -20])
    for budget, rho in product((10, 2), (0.1, 0.2)):
        folder.add(f"ants(budget={budget}, rho={rho})", instances + 80 + 10 / budget + 10 * rho)
    by_budget, by_rho = drawn(folder, "tuning").figure.axes
    assert by_budget.get_xticks().tolist() == [2, 10] and by_rho.get_xlabel() == "rho"
    lines = {line.get_label(): line.get_ydata().round(9).tolist() for line in by_budget.lines[::2]}
    assert lines == {"ants(rho=0.1)": [86, 82], "ants(rho=0.2)": [87, 83]}
    assert np.ptp(by_budget.get_ylim()) < 7  # the instances differ by 40


def test_counters_get_a_figure_only_where_two_algorithms_have_them(folder):
    assert not drawn(folder.add("bus", [94.0], rounds=1).add("mine", [90.0]), "rounds")
    assert drawn(folder.add("sweep", [94.0], rounds=3), "rounds")


def test_a_character_that_our_font_lacks_comes_from_an_installed_one():
    with styled(texts=["\N{SNOWMAN}"]):
        ours, other = map(font_manager.findfont, matplotlib.rcParams["font.family"])
    assert not font_manager.get_font(ours).get_char_index(ord("\N{SNOWMAN}"))
    assert font_manager.get_font(other).get_char_index(ord("\N{SNOWMAN}"))
