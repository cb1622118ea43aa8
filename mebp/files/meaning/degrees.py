"""Whether coordinates that are not headed as degrees are degrees all the same."""

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.meaning.columns import Columns

_SAMPLE = 10_000  # points, from which the bulk of them can be told
_REGION = 5  # degrees across


def fits_globe(xy: Floats) -> bool:
    """Whether the points can be latitudes and longitudes, in either order."""
    nearer, farther = np.sort(np.abs(xy).max(axis=0))
    return bool(nearer <= 90 and farther <= 180)


def shown_as_degrees(columns: Columns, axes: list[int]) -> list[str] | None:
    """If lists called `coordinates` are GeoJSON's longitude and latitude, any warnings about it."""
    table = columns.table
    header = table.header or ("",) * table.width
    parent, name, rest = header[axes[0]].rpartition("coordinates.x")
    if not name or rest:
        return None
    xy = table.numbers(axes[:2], columns.options)
    kind = f"{parent}type"
    if kind in header and "Point" in table.column(header.index(kind)) and fits_globe(xy):
        return []
    if np.median(np.abs(xy[:, 1])) > 90:  # latitude comes first, so this is not GeoJSON's habit
        return None
    if _is_mostly_region(xy):
        return []
    if _is_wide_area(xy) and _share_finer_than(xy, 3) > 0.5:
        return [f"the coordinates were read as longitude and latitude; {_advice(columns, axes)}"]
    return None


def doubts_about_plane(columns: Columns, axes: list[int], xy: Floats) -> list[str]:
    """Refuse a plane that is surely degrees, and give a warning about one that may be."""
    unit, labels = columns.headings[axes[0]].unit, columns.labels(axes[:2])
    if unit in ("deg", "rad") or (unit is None and _is_region(xy)):
        raise InputError(
            f"{labels} look like degrees, which are no plane; {_advice(columns, axes)}"
        )
    if unit is None and (_is_wide_area(xy) or _is_mostly_region(xy)):
        return [f"{labels} were read as a plane, but may be degrees; {_advice(columns, axes)}"]
    return []


def _advice(columns: Columns, axes: list[int]) -> str:
    pairs = ("lon", "lat"), ("lat", "lon"), ("x", "y")
    return "give {} or {}, or {} if they are lengths".format(
        *(columns.axes_flag(pair, axes) for pair in pairs)
    )


def _is_region(xy: Floats) -> bool:
    """Whether the points are a tight, finely measured cluster that would fit on the globe.

    Plane coordinates start near their origin; the degrees of a town or region are far from it.
    """
    if not fits_globe(xy):
        return False
    span, farthest = np.ptp(xy, axis=0).max(), np.abs(xy).max()
    return bool(0 < span < min(_REGION, farthest / 5) and _share_finer_than(xy, 2) > 0.5)


def _is_mostly_region(xy: Floats) -> bool:
    """Whether the points are a region's degrees, but for a few that lie far off."""
    xy = xy[:: len(xy) // _SAMPLE + 1]
    half = xy / 2  # so that no difference overflows
    distance = np.abs(half - np.median(half, axis=0)).max(axis=1)
    bulk = xy[distance <= np.quantile(distance, 0.6, method="higher")]
    return _is_region(xy) or (len(bulk) > 2 and _is_region(bulk))


def _is_wide_area(xy: Floats) -> bool:
    """Whether the points fit on the globe, and do not lie as a made-up field does."""
    if len(xy) < 3 or not fits_globe(xy) or _share_finer_than(xy, 0) <= 0.5:
        return False
    low, high = xy.min(axis=0), xy.max(axis=0)
    # A field has its origin inside it or at its edge, and few nodes leave a wide margin.
    margin = (high - low) * min(1, 0.05 + 5 / len(xy))
    is_at_origin = ((high >= 0) & (low <= margin)).all() or np.abs(xy).max() <= 1
    spans_world = low.min() < 0 and np.abs(xy).max() > 90
    return bool(spans_world or not is_at_origin)


def _share_finer_than(xy: Floats, decimals: int) -> float:
    return float((xy != xy.round(decimals)).mean())
