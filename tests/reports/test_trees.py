import numpy as np
import pytest

import mebp
from mebp.errors import InputError
from reports.figures.positions import positions
from reports.figures.trees import trees_figure
from reports.trees import draw_trees

RANDOM = np.random.default_rng(5)
NETWORKS = {
    "one node": mebp.Instance.from_points([[1, 1]]),
    "one spot": mebp.Instance.from_points([[1, 1]] * 3),
    "upright line": mebp.Instance.from_points([[0, 0], [0, 1], [0, 5]]),
    "space": mebp.Instance.from_points(RANDOM.random((9, 3))),
    "large": mebp.Instance.from_points(RANDOM.random((5000, 2))),
    "free links": mebp.Instance.from_costs(np.zeros((3, 3))),
    "one-way links": mebp.Instance.from_costs([[0, 1, np.inf], [np.inf, 0, 2], [np.inf] * 3]),
    "one cost": mebp.Instance.from_costs([[0]]),
}


@pytest.fixture
def line():
    """Four nodes, and two trees that differ in the parent of the node at (3, 1)."""
    network = mebp.Instance.from_points(
        [[0, 0], [2, 0], [3, 1], [-4, 0]], ids=["a", "$b", "c$", "d"]
    )
    parents = {"before": [-1, 0, 1, 0], "after": [-1, 0, 0, 0]}
    return network, {name: mebp.Solution.from_parents(network, p) for name, p in parents.items()}


def on_earth(longitudes, latitudes):
    east, north = np.radians([longitudes, latitudes])
    squared = 0.00669437999014  # WGS84's eccentricity
    normal = 6378137 / np.sqrt(1 - squared * np.sin(north) ** 2)
    xyz = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), (1 - squared) * np.sin(north)
    return mebp.Instance.from_points((normal * xyz).T, geographic=True)


def test_changed_arcs_ranges_and_labels(line):
    before, after = trees_figure(*line).axes
    arcs = {drawn.get_label(): drawn.get_xydata()[:2].tolist() for drawn in after.lines}
    assert arcs["new arc"] == [[0, 0], [3, 1]]
    assert arcs["removed arc"] == [[2, 0], [3, 1]]
    assert before.collections[0].get_widths() == pytest.approx([8, 2 * np.sqrt(2)])
    assert {"a", "$b", "c$", "d"} <= {text.get_text() for text in after.texts}
    assert after.get_title() == "after\ntotal power 16 (-11.1%)"


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"PNG"), ("PDF", b"PDF"), ("svg", b"xml")])
def test_the_suffix_picks_the_format(line, tmp_path, suffix, magic):
    draw_trees(*line, tmp_path / f"trees.{suffix}", title=r"$\no such command$")
    assert magic in (tmp_path / f"trees.{suffix}").read_bytes()[:5]


def test_another_suffix_is_refused(line, tmp_path):
    with pytest.raises(InputError, match=r"must end in \.png"):
        draw_trees(*line, tmp_path / "trees.doc")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NETWORKS)
def test_every_node_of_an_awkward_network_is_in_view(name):
    network = NETWORKS[name]
    figure = trees_figure(network, {"bip": mebp.bip(network)})
    figure.draw_without_rendering()
    assert figure.axes[0].viewLim.count_contains(positions(network).xy) == network.nodes


def test_a_map_has_north_up_and_true_proportions():
    where = positions(on_earth([5.0, 5.2, 5.1], [59.9, 60.0, 60.1]))
    assert where.xy == pytest.approx(np.array([[5, 59.9], [5.2, 60], [5.1, 60.1]]))
    assert where.aspect == pytest.approx(2, rel=1e-3)


def test_the_date_line_does_not_split_a_map():
    east, west = positions(on_earth([179.9, -179.9], [0, 0])).xy[:, 0]
    assert west - east == pytest.approx(0.2)


def test_costs_from_points_are_laid_out_as_those_points():
    def squares(xy):
        return np.square(xy[:, None] - xy).sum(axis=-1)

    costs = squares(np.random.default_rng(6).random((12, 2)))
    drawn = squares(positions(mebp.Instance.from_costs(costs)).xy)
    assert drawn / drawn.max() == pytest.approx(costs / costs.max())
