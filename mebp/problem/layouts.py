"""Where a generated instance's nodes lie. Stored rows depend on these points: never change them."""

import math
from collections.abc import Callable

import numpy as np

from mebp.arrays import Floats
from mebp.problem.axes import LAYOUTS
from mebp.problem.randomness import Stream


def uniform(stream: Stream, nodes: int) -> Floats:
    """The unit square."""
    return stream.uniform(nodes, 2)


def disc(stream: Stream, nodes: int) -> Floats:
    """The disc inscribed in the unit square."""
    return (stream.in_disc(nodes) + 1) / 2


def clusters(stream: Stream, nodes: int, clusters: int, spread: float) -> Floats:
    """Each node is normal around one of some centres, which are uniform on the unit square."""
    centres = stream.uniform(clusters, 2)
    chosen = (stream.uniform(nodes) * clusters).astype(np.int64)
    return centres[chosen] + spread * stream.normal_pairs(nodes)


def grid(stream: Stream, nodes: int, jitter: float) -> Floats:
    """A square grid filled row by row, each node then moved by up to `jitter` along each axis.

    The spacing is 1, so that without jitter the ties are exact. Node numbers are shuffled.
    """
    rows, columns = np.divmod(stream.permutation(nodes), math.isqrt(nodes - 1) + 1)
    shifts = jitter * (2 * stream.uniform(nodes, 2) - 1)
    points: Floats = np.column_stack([columns, rows]) + shifts
    return points


def corridor(stream: Stream, nodes: int, aspect: float) -> Floats:
    """A rectangle of area 1, `aspect` times as long as it is wide."""
    sides: Floats = np.array([math.sqrt(aspect), 1 / math.sqrt(aspect)])
    return stream.uniform(nodes, 2) * sides


def cube(stream: Stream, nodes: int) -> Floats:
    """The unit cube."""
    return stream.uniform(nodes, 3)


#: A place, given the corners of the nodes' bounding box.
Spot = Callable[[Floats, Floats], Floats]

#: The spot that the source is the nearest node to.
SOURCES: dict[str, Spot | None] = {
    "random": None,
    "centre": lambda low, high: (low + high) / 2,
    "corner": lambda low, high: low,
}


def generate(
    layout: str,
    nodes: int,
    seed: int,
    replicate: int,
    source: str = "random",
    *,
    draw: int = 0,
    **parameters: float,
) -> Floats:
    """An instance's points, with the source as node 0.

    Another `source` swaps two nodes' numbers, and leaves the set of points as it is.
    Another `draw` gives other points, for when the first will not do.
    """
    values = {each.name: each.default for each in LAYOUTS[layout]} | parameters
    key = f"{seed} {layout} {nodes} {replicate}"
    for name, value in values.items():
        key += f" {name}={float(value)!r}"
    if draw:
        key += f" draw {draw}"
    points: Floats = globals()[layout](Stream(key), nodes, **values)
    if spot := SOURCES[source]:
        nearest = nearest_to(spot, points)
        points[[0, nearest]] = points[[nearest, 0]]
    return points


def nearest_to(spot: Spot, points: Floats) -> int:
    gaps = points - spot(points.min(axis=0), points.max(axis=0))
    return int(np.argmin(sum(gap * gap for gap in gaps.T)))
