"""Whether coordinates that are not headed as degrees are degrees all the same."""

import re

import numpy as np

from mebp.arrays import Floats
from mebp.files.meaning.columns import Columns
from mebp.files.options import Ambiguity
from mebp.files.table import listed

_SAMPLE = 10_000  # points, from which the bulk of them can be told
_REGION = 5  # degrees across
_EAST = re.compile(r"(?i)lon|lng|l[aä]e?ng|east|(?<![a-z])x(?![a-z])")
_NORTH = re.compile(r"(?i)lat|breit|north|(?<![a-z])y(?![a-z])")


def fits_globe(xy: Floats) -> bool:
    """Whether the points can be latitudes and longitudes, in either order."""
    nearer, farther = np.sort(np.abs(xy).max(axis=0))
    return bool(nearer <= 90 and farther <= 180)


def shown_as_degrees(columns: Columns, axes: list[int]) -> list[Ambiguity] | None:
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
    if not (_is_mostly_region(xy) or (_is_wide_area(xy) and _share_finer_than(xy, 3) > 0.5)):
        return None
    choices = [columns.axes_option(pair, axes) for pair in (("lon", "lat"), "xy", ("lat", "lon"))]
    return [Ambiguity("the coordinates were guessed to be longitude and latitude", columns=choices)]


def doubts_about_plane(
    columns: Columns, axes: list[int], xy: Floats, asked: bool
) -> list[Ambiguity]:
    """Warn of a plane that may be degrees. Refuse one that surely is, unless it was `asked` for."""
    (role, unit), table = columns.headings[axes[0]], columns.table
    is_headed = role in ("lat", "lon") and fits_globe(xy)
    is_sure = unit in ("deg", "rad") or (not unit and (is_headed or _is_region(xy)))
    if not is_sure and (unit or not may_be_degrees(xy)):
        return []
    found = f"{columns.labels(axes[:2])}, such as {listed([table.row(0)[i] for i in axes[:2]])},"
    choices = [columns.axes_option(pair, axes) for pair in degree_orders(columns, axes, xy)]
    if is_sure and not asked:
        choices.append(columns.axes_option("xy", axes))
        raise Ambiguity(f"{found} look like degrees, which are no plane", columns=choices)
    return [Ambiguity(f"{found} were read as a plane, but may be degrees", columns=choices)]


def degree_orders(columns: Columns, axes: list[int], xy: Floats) -> list[tuple[str, str]]:
    """The orders that fit. People put latitude first unless they say otherwise; programs do not."""
    table, both = columns.table, [("lat", "lon"), ("lon", "lat")]
    orders = [pair for pair in both if np.abs(xy[:, pair.index("lat")]).max() <= 90]
    if axes[0] in table.parts:
        is_lon_first = any(re.match(r"(?i)point\b.*\(", cell) for cell in table.row(0))
    else:
        first, second = (table.label(axis) for axis in axes[:2])
        is_lon_first = bool(_EAST.search(first) or _NORTH.search(second))
    return orders[::-1] if is_lon_first else orders


def may_be_degrees(xy: Floats) -> bool:
    """Towns, unlike a room's nodes, are not in rows, nor roughly measured beside the origin."""
    xy = xy[:: len(xy) // _SAMPLE + 1]
    is_scattered = 2 * min(len(np.unique(axis)) for axis in xy.T) > len(np.unique(xy, axis=0))
    is_room = _share_finer_than(xy, 1) <= 0.5 and (np.abs(xy) <= 20).all()
    return (is_scattered and not is_room and _is_wide_area(xy)) or _is_mostly_region(xy)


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
