"""Latitude and longitude."""

import numpy as np

from mebp.arrays import Floats

# The WGS84 ellipsoid, which GPS and GeoJSON use.
_EQUATORIAL_RADIUS = 6_378_137.0
_FLATTENING = 1 / 298.257223563


def earth_centred(latitude: Floats, longitude: Floats, height: Floats | float) -> Floats:
    """Degrees and metres as Earth-centred metres, in which distance is the straight radio path."""
    lat, lon = np.radians(latitude), np.radians(longitude)
    squared_eccentricity = _FLATTENING * (2 - _FLATTENING)
    normal = _EQUATORIAL_RADIUS / np.sqrt(1 - squared_eccentricity * np.sin(lat) ** 2)
    from_axis = (normal + height) * np.cos(lat)
    from_equator = (normal * (1 - squared_eccentricity) + height) * np.sin(lat)
    return np.column_stack([from_axis * np.cos(lon), from_axis * np.sin(lon), from_equator])


def looks_like_degrees(xy: Floats) -> bool:
    """Whether the points are a tight, finely measured cluster that would fit on the globe.

    Plane coordinates start near their origin; the degrees of a town or region are far from it.
    """
    nearer, farther = np.sort(np.abs(xy).max(axis=0))
    if nearer > 90 or farther > 180:
        return False
    span = np.ptp(xy, axis=0).max()
    finely_measured = (xy != xy.round(2)).mean() > 0.5
    return bool(0 < span < min(5, farther / 5) and finely_measured)
