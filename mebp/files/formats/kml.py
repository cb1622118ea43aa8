"""The points of a KML map. Its links to other maps are never followed."""

import re
from dataclasses import replace

from mebp.errors import InputError
from mebp.files.formats.markup import parse_xml, text_of
from mebp.files.options import ReadOptions
from mebp.files.table import RawTable
from mebp.text.wording import count

_SHAPES = {"LineString", "LinearRing", "Polygon", "Track", "Model"}


def read_kml(text: str, options: ReadOptions) -> RawTable:
    root = parse_xml(text)
    cells: list[str] = []
    modes: list[str] = []
    places, shapes = [], 0
    for number, mark in enumerate(root.iter("Placemark"), start=1):
        points = [text_of(point, "coordinates") for point in mark.iter("Point")]
        if not points and any(part.tag in _SHAPES for part in mark.iter()):
            shapes += 1
            continue
        modes += [text_of(point, "altitudeMode") for point in mark.iter("Point")] or [""]
        name = " ".join(text_of(mark, "name").split()) or mark.get("id", "")
        for index, point in enumerate(points or [""], start=1):
            position = [axis.strip() for axis in point.split(",")]
            if len(position) > 3 or any(re.search(r"\s", axis) for axis in position):
                raise InputError(f"placemark {number}: a point is not longitude,latitude,altitude")
            cells += f"{name}-{index}" if len(points) > 1 else name, *[*position, "", ""][:3]
            places.append(number)
    linked = len(root.findall(".//NetworkLink"))
    if not places:
        elsewhere = "; it links to other maps, which mebp does not fetch" * bool(linked)
        raise InputError(f"the KML has no placemark with a point{elsewhere}")

    header, notes = ["name", "lon", "lat", "altitude"], ["KML"]
    if (
        "z" not in options.named_columns
        and (heights := _heights(cells[3::4], modes)) != cells[3::4]
    ):
        cells[3::4] = heights
        notes.append("altitudes count only under an altitudeMode that says so")
    if not any(cells[3::4]):
        del cells[3::4]
        header = header[:3]
    implied = {}
    if len(set(cells[:: len(header)]) - {""}) < len(places):
        implied["columns"] = "id=none"
        notes.append("some names are blank or repeated")
    table = RawTable(cells, len(header), places, "placemark", tuple(header), implied=implied)
    warnings = [f"left out {count(shapes, 'placemark')} with a line or area"] * bool(shapes)
    warnings += [f"left out {count(linked, 'link')} to other maps"] * bool(linked)
    return replace(table, notes=tuple(notes), warnings=tuple(warnings))


def _heights(altitudes: list[str], modes: list[str]) -> list[str]:
    """By default a point lies on the ground, whose height above the sea the file does not give."""
    pairs = zip(altitudes, modes, strict=True)
    if "absolute" in modes or not any(mode.startswith("relative") for mode in modes):
        return [altitude if mode == "absolute" else "" for altitude, mode in pairs]
    return [altitude if mode.startswith("relative") else "0" for altitude, mode in pairs]
