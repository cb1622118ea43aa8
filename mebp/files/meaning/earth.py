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
