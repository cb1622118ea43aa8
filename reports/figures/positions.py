"""Where on the page each node of a network goes."""

from typing import NamedTuple

import numpy as np

import mebp
from mebp.arrays import Floats

_FLATTENING = 1 / 298.257223563  # of WGS84
_METRES_PER_DEGREE = 111_195
_LANDMARKS = 50


class Positions(NamedTuple):
    xy: Floats
    #: What the axes measure, if anything.
    labels: tuple[str, str] | None
    #: The length on the page of a unit of y, over that of a unit of x.
    aspect: float = 1.0
    #: How far a unit of distance goes along x and y, for each node; None without distances.
    unit: Floats | None = None


def positions(instance: "mebp.Instance") -> Positions:
    points = instance.points
    if points is None:
        assert instance.matrix is not None
        return Positions(_from_costs(instance.matrix), None)
    if instance.geographic:
        return _on_a_map(points)
    # In space, look along the axis that hides least.
    x, y = sorted(np.argsort(-np.ptp(points, axis=0), kind="stable")[:2])
    seen = f" (seen along {'xyz'[3 - x - y]})" if points.shape[1] == 3 else ""
    return Positions(points[:, [x, y]], ("xyz"[x] + seen, "xyz"[y]), unit=np.ones((len(points), 2)))


def _on_a_map(points: Floats) -> Positions:
    x, y, z = points.T
    latitude = np.arctan2(z, (1 - _FLATTENING) ** 2 * np.hypot(x, y))
    # Longitudes run on from the network's middle, so the date line does not tear it apart.
    middle = np.arctan2(y.mean(), x.mean())
    longitude = middle + (np.arctan2(y, x) - middle + np.pi) % (2 * np.pi) - np.pi
    narrowing = np.maximum(np.cos(latitude), 0.01)
    return Positions(
        np.degrees(np.column_stack([longitude, latitude])),
        ("longitude (°E)", "latitude (°N)"),
        aspect=float(1 / narrowing.mean()),
        unit=np.column_stack([1 / narrowing, np.ones(len(points))]) / _METRES_PER_DEGREE,
    )


def _from_costs(matrix: Floats) -> Floats:
    """Multidimensional scaling from a few landmarks, reading costs as squared distances."""
    nodes = len(matrix)
    if nodes < 3:
        return np.column_stack([np.arange(nodes), np.zeros(nodes)])
    landmarks = np.linspace(0, nodes - 1, min(nodes, _LANDMARKS)).astype(int)
    squares = np.minimum(matrix[landmarks], matrix.T[landmarks])
    squares[np.arange(len(landmarks)), landmarks] = 0
    if np.isinf(squares).any():
        from scipy.sparse import csgraph  # slow to load, and only missing links need it

        graph = csgraph.csgraph_from_dense(np.sqrt(matrix), null_value=np.inf)
        squares = csgraph.dijkstra(graph, directed=False, indices=landmarks) ** 2
    squares /= squares.max() or 1
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, weights, directions = np.linalg.svd(squares, full_matrices=False)
    xy: Floats = directions[:2].T * np.sqrt(weights[:2])
    return xy
