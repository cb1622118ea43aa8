import hashlib

import numpy as np
import pytest
from scipy import stats

import mebp
from mebp.algorithms.catalogue import BUILT_INS
from mebp.problem.axes import LAYOUTS
from mebp.problem.layouts import generate
from mebp.problem.randomness import Stream

# Stored rows depend on these. If one fails, mend the code and not the test.
GOLDEN_POINTS = {
    "uniform": "4a1da4bd3228fe32",
    "disc": "478e6f13ab6bc55c",
    "clusters": "f4db7635cd982608",
    "grid": "88d37020f147ad0e",
    "corridor": "e3f987fe883aa205",
    "cube": "e9be69da08f8a5e1",
}
GOLDEN_TREES = {
    "bip": (1, "74c2025ab9807677"),
    "mst": (1, "117e00262c3a9d3f"),
    "spt": (1, "f43b760682bd674e"),
    "sweep": (1, "242ffd09a8328a9f"),
    "sweep_critical": (1, "4256ef5c5163ab04"),
    "bus": (1, "a95bf5484f0f8198"),
    "ewma": (1, "2a3d547a3d695db3"),
    "shrink": (1, "7af604345e485a52"),
    "less": (1, "39357fa9549b6904"),
    "ilo": (1, "7739aff4f795a8f0"),
    "anneal": (1, "c036479ca803e039"),
}
SLOWER = {"ewma": 300, "shrink": 300, "less": 300, "ilo": 115, "anneal": 150}  # their nodes


def digest(array):
    return hashlib.sha256(array.tobytes()).hexdigest()[:16]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_generated_points_never_change(layout):
    parameters = {"jitter": 0.25} if layout == "grid" else {}
    points = generate(layout, 1000, seed=1, replicate=2, **parameters)
    assert digest(points.astype("<f8")) == GOLDEN_POINTS[layout]


@pytest.mark.parametrize("name", GOLDEN_TREES)
def test_results_change_only_with_an_algorithms_version(name):
    version, expected = GOLDEN_TREES[name]
    assert BUILT_INS[name].version == version
    parents, settings = [], {"seed": 3, "effort": 0.2} if BUILT_INS[name].is_random else {}
    for layout in ("uniform", "grid"):
        instance = mebp.Instance.from_points(generate(layout, SLOWER.get(name, 2000), 1, 0))
        start = [mebp.spt(instance)] if BUILT_INS[name].is_search else []
        parents.append(getattr(mebp, name)(instance, *start, **settings).parent)
    assert digest(np.concatenate(parents).astype("<i8")) == expected


def test_anneals_trees_on_a_matrix_change_only_with_its_version():
    instance = mebp.Instance.from_costs(Stream("matrix").uniform(100, 100))
    found = mebp.anneal(instance, mebp.bip(instance), effort=0.1)
    assert (BUILT_INS["anneal"].version, digest(found.parent.astype("<i8"))) == (
        1,
        "725c919969d4ddc6",
    )


def test_each_layout_has_its_distribution():
    def points(layout, **parameters):
        return generate(layout, 5000, 1, 0, **parameters)

    blob, lattice = points("clusters", clusters=1, spread=0.5), points("grid", jitter=0.25)
    should_be_uniform = [
        *points("uniform").T,
        *points("cube").T,
        4 * ((points("disc") - 0.5) ** 2).sum(axis=1),
        *(points("corridor", aspect=16) / [4, 0.25]).T,
        *stats.norm.cdf((blob - blob.mean(axis=0)) / 0.5).T,
        *(2 * (lattice - lattice.round()) + 0.5).T,
    ]
    assert min(stats.kstest(each, "uniform").pvalue for each in should_be_uniform) > 0.001


def test_an_exact_grid_has_every_point_once():
    assert sorted(map(tuple, generate("grid", 9, 1, 0))) == list(np.ndindex(3, 3))


@pytest.mark.parametrize(("source", "spot"), [("centre", [2, 2]), ("corner", [0, 0])])
def test_the_source_is_node_0_among_the_same_points(source, spot):
    points = generate("grid", 25, 1, 0, source)
    assert points[0].tolist() == spot
    assert (points != generate("grid", 25, 1, 0)).any(axis=1).sum() <= 2


def test_streams_do_not_disturb_each_other():
    first, second = Stream("a"), Stream("b")
    in_turn = np.hstack([[first.uniform(count), second.uniform(count)] for count in (3, 1, 5)])
    assert in_turn.tolist() == [Stream(key).uniform(9).tolist() for key in "ab"]
