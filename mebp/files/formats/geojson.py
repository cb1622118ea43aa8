"""GeoJSON points (RFC 7946), and the reference systems that older files name."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mebp.errors import InputError
from mebp.files.cells import to_floats
from mebp.files.formats.records import from_records
from mebp.files.headings import id_rank
from mebp.files.limits import check_cells, check_nesting
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import RawTable, shorten

_AXES = ("lon", "lat", "altitude")  # GeoJSON's order
_DEGREES = re.compile(
    r"CRS:?8[34]h?|\b(?:4326|4979|4258|4269|4283|4167|4171|4490|4612|4617|4674|6668|7844)\b"
)
_MERCATOR = re.compile(r"\b(?:3857|3785|900913|102100)\b")
_MERCATOR_RADIUS = 6_378_137.0


def is_geojson(value: Any) -> bool:
    if isinstance(value, list):
        return isinstance(value[0], dict) and value[0].get("type") == "Feature"
    if value.get("type") == "GeometryCollection" and isinstance(value.get("geometries"), list):
        # Points alone are plain records, which may be a plane's if they do not fit the globe.
        kinds = [isinstance(each, dict) and each.get("type") for each in value["geometries"]]
        return "crs" in value or any(kind != "Point" for kind in kinds)
    return value.get("type") in ("FeatureCollection", "Feature", "MultiPoint")


def geojson_table(document: Any, options: ReadOptions) -> RawTable:
    """A row for each point: its coordinates, its id and its properties."""
    systems = {_system(document)}
    records: list[dict[str, Any]] = []
    places: list[int] = []
    for number, feature in enumerate(_features(document), start=1):
        geometry = feature.get("geometry") if isinstance(feature, dict) else None
        systems |= {_system(feature), _system(geometry)}
        positions = list(_positions(geometry, 0))
        if not positions and options.unplaced != "skip":
            kind = isinstance(geometry, dict) and geometry.get("type")
            raise Ambiguity(
                f"feature {number} {f'is a {shorten(str(kind))}' if kind else 'has no geometry'}, "
                "but only points can be nodes",
                unplaced=["skip"],
            )
        if not all(isinstance(position, list) and len(position) > 1 for position in positions):
            raise InputError(f"feature {number} has no longitude and latitude")
        records += _records(feature, positions or [[None, None]])
        places += [number] * (len(records) - len(places))
    table = replace(from_records(records, "feature"), places=places).noting("GeoJSON")
    if len(systems := systems - {""}) > 1:
        raise InputError("the features are in different reference systems")
    if not systems or not table.rows or options.named_columns.keys() & {"x", "lat"}:
        return table
    return _in_system(table, systems.pop())


def _features(document: Any) -> list[Any]:
    match document:
        case [*features] | {"features": [*features]}:
            return features
        case {"type": "GeometryCollection", "geometries": [*geometries]}:
            return [{"geometry": geometry} for geometry in geometries]
        case {"type": "MultiPoint"}:
            return [{"geometry": document}]
        case {"type": "Feature"}:
            return [document]
    raise InputError("the GeoJSON's features are not a list")


def _positions(geometry: Any, depth: int) -> Iterator[Any]:
    check_nesting(depth)
    match geometry:
        case {"type": "Point", "coordinates": position} if position:
            yield position
        case {"type": "MultiPoint", "coordinates": [*positions]}:
            yield from positions
        case {"type": "GeometryCollection", "geometries": [*geometries]}:
            for member in geometries:
                yield from _positions(member, depth + 1)


def _records(feature: Any, positions: list[Any]) -> Iterator[dict[str, Any]]:
    feature = feature if isinstance(feature, dict) else {}
    about = {key: feature[key] for key in ("id", "properties") if feature.get(key) is not None}
    properties = about.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    check_cells(len(positions) * len(properties))
    for index, position in enumerate(positions, start=1):
        own = about
        if len(positions) > 1:
            own = _numbered(about, index) | {"properties": _numbered(properties, index)}
        yield dict(zip(_AXES, position, strict=False)) | own


def _numbered(values: dict[str, Any], index: int) -> dict[str, Any]:
    """A feature's ids as those of one of its points: farm-1, farm-2 and so on."""
    return {
        key: f"{value}-{index}" if isinstance(value, str) and id_rank(key) is not None else value
        for key, value in values.items()
    }


def _system(member: Any) -> str:
    """The name of the reference system that the object declares, in any of the old ways."""
    crs = member.get("crs") if isinstance(member, dict) else None
    match crs:
        case {"properties": {"code": str(code)}}:
            return f"EPSG:{code}"
        case {"properties": {"name": str(name)} | {"href": str(name)} | {"urn": str(name)}}:
            return name
    return crs if isinstance(crs, str) else "an unnamed system" if crs else ""


def _in_system(table: RawTable, system: str) -> RawTable:
    if _DEGREES.search(system):
        return table
    x, y = (to_floats(table.column(column), None) for column in (0, 1))
    note = f"coordinates in {shorten(system)}"
    if _MERCATOR.search(system):  # its metres are too long everywhere but at the equator
        latitude = 2 * np.arctan(np.tanh(y / _MERCATOR_RADIUS / 2))
        cells = table.cells.copy()
        for column, radians in enumerate((x / _MERCATOR_RADIUS, latitude)):
            degrees = zip(np.degrees(radians).tolist(), table.column(column), strict=True)
            cells[column :: table.width] = [repr(d) if math.isfinite(d) else c for d, c in degrees]
        return replace(table, cells=cells).noting(note)
    if (np.abs([x, y]) > 360).any():
        return replace(table, header=("x", "y", *(table.header or ())[2:])).noting(note)
    problem = f"the coordinates are in {shorten(system)}, which may be degrees or lengths"
    raise Ambiguity(problem, columns=["x=1,y=2", "lon=1,lat=2"])
