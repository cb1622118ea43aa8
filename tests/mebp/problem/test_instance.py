import pickle

import numpy as np
import pytest

import mebp
from tests.networks import KINDS, cost_matrix, network

PAIR, INF = [[0, 0], [1, 1]], np.inf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 0], [1, np.nan]],), "Point 1 .* finite"),
        (([[INF, 0]],), "Point 0 .* finite"),
        ((np.empty((0, 2)),), "shape"),
        (([1, 2],), "shape"),
        ((None,), "shape"),
        ((np.zeros((3, 4)),), "shape"),
        (([[0, 0], [1]],), "equal length"),
        (([["a", "b"]],), "real numbers"),
        (([[1j, 0]],), "real numbers"),
        ((np.ma.masked_equal(PAIR, 1),), "masked"),
        ((np.broadcast_to(0.0, (10_000_001, 2)),), "limit"),
        (([[0, 0], [1e200, 0]],), "overflow"),
        (([[0, 0], [1e6, 0]], 60), "overflow"),
        *(((PAIR, alpha), "alpha") for alpha in (0, -1, np.nan, INF, "2", True, None)),
        *(((PAIR, 2, source), "source") for source in (-1, 2, 0.5, "0", True)),
    ],
)
def test_bad_points(arguments, message):
    with pytest.raises(ValueError, match=message):
        mebp.Instance.from_points(*arguments)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0, -1], [1, 0]], "from node 0 to node 1 is -1"),
        ([[0, 1], [np.nan, 0]], "from node 1 to node 0 is nan"),
        ([[0, 1e308], [1, 0]], "above"),
        ([[0, 1, 2]], "shape"),
        (None, "shape"),
        (np.broadcast_to(0.0, (20_001, 20_001)), "limit"),
        ([[0, 1, INF], [1, 0, INF], [1, 1, 0]], "Node 2 cannot be reached"),
    ],
)
def test_bad_matrices(matrix, message):
    with pytest.raises(ValueError, match=message):
        mebp.Instance.from_costs(matrix)


@pytest.mark.parametrize("alpha", [0.5, 1, 2, 3, 4, 2.7])
def test_cost_is_distance_to_the_alpha(alpha):
    instance = mebp.Instance.from_points([[1, 1, 1], [3, 4, 7]], alpha)
    assert instance.cost(0, 1) == pytest.approx(7**alpha, rel=1e-15)


@pytest.mark.parametrize("kind", KINDS)
def test_neighbours_are_those_in_range(kind):
    instance = network(kind, 5, 150)
    row = cost_matrix(instance)[7]
    power = sorted(row)[12]
    expected = sorted((cost, w) for w, cost in enumerate(row) if cost <= power and w != 7)
    assert instance.neighbours(7, power).tolist() == [w for _, w in expected]


@pytest.mark.parametrize("nodes", [(0, 2), (-1, 0), ([0, 5], 1), (0.5, 1)])
def test_costs_of_nodes_that_do_not_exist(nodes):
    with pytest.raises(ValueError, match="from 0 to 1"):
        mebp.Instance.from_points(PAIR).cost(*nodes)


def test_holds_a_copy_that_cannot_change():
    xy = np.array(PAIR, dtype=float)
    instance = pickle.loads(pickle.dumps(original := mebp.Instance.from_points(xy)))
    xy[1] = 9
    assert original.cost(0, 1) == instance.cost(0, 1) == 2
    with pytest.raises(ValueError, match="WRITEABLE"):
        instance.points.setflags(write=True)
    with pytest.raises(AttributeError):
        instance.source = 5


@pytest.mark.parametrize("name", ["bip", "mst", "spt", "optimal", "sweep", "sweep_critical", "bus"])
def test_bare_points_are_no_instance(name):
    start = [[-1, 0]] if name.startswith(("sweep", "bus")) else []
    with pytest.raises(ValueError, match="from_points"):
        getattr(mebp, name)(np.zeros((2, 2)), *start)
