"""GeoJSON points (RFC 7946), as records."""

import re
from typing import Any

from mebp.errors import InputError
from mebp.files.options import ReadOptions
from mebp.files.table import shorten

_AXES = ("lon", "lat", "altitude")  # GeoJSON's order
_DEGREES = re.compile(r"CRS84h?|\b(?:4326|4979|4258|4269)\b")


def is_geojson(value: Any) -> bool:
    if isinstance(value, list):
        return isinstance(value[0], dict) and value[0].get("type") == "Feature"
    return value.get("type") in ("FeatureCollection", "Feature", "MultiPoint")


def point_records(document: Any, options: ReadOptions) -> list[dict[str, Any]]:
    """One record for each point: its coordinates, its id and its properties."""
    if isinstance(document, dict):
        _check_reference_system(document.get("crs"), options)
        if document["type"] == "MultiPoint":
            document = {"geometry": document}
        document = document.get("features", [document])
    if not isinstance(document, list):
        raise InputError("the GeoJSON's features are not a list")
    return [
        record
        for number, feature in enumerate(document, start=1)
        for record in _records(feature, number)
    ]


def _records(feature: Any, number: int) -> list[dict[str, Any]]:
    match feature:
        case {"geometry": {"type": "Point", "coordinates": position}}:
            positions = [position]
        case {"geometry": {"type": "MultiPoint", "coordinates": [*positions]}}:
            pass
        case {"geometry": {"type": str(kind)}}:
            raise InputError(f"feature {number} is a {shorten(kind)}; only points can be nodes")
        case _:
            raise InputError(f"feature {number} has no geometry")
    if not all(isinstance(position, list) and len(position) > 1 for position in positions):
        raise InputError(f"feature {number} has no longitude and latitude")
    about = {key: feature[key] for key in ("id", "properties") if feature.get(key) is not None}
    return [dict(zip(_AXES, position, strict=False)) | about for position in positions]


def _check_reference_system(crs: Any, options: ReadOptions) -> None:
    """GeoJSON from before the RFC may name a map projection, whose numbers are no degrees."""
    match crs:
        case {"properties": {"name": str(name)}} if not _DEGREES.search(name):
            if not options.named_columns.keys() & {"x", "lat"}:
                raise InputError(
                    f"the coordinates are in {shorten(name)}; give --columns x=1,y=2 if those "
                    "are lengths, or --columns lon=1,lat=2 if they are degrees"
                )
