"""What a column's heading says: its role and its unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

METRES = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "mi": 1609.344}
_UNIT_WORDS = {unit: unit for unit in (*METRES, "deg", "rad", "db", "mw")} | {
    **dict.fromkeys(["meter", "meters", "metre", "metres"], "m"),
    **dict.fromkeys(["kilometers", "kilometres"], "km"),
    **dict.fromkeys(["degree", "degrees", "dd"], "deg"),
    "feet": "ft",
    "miles": "mi",
    "radians": "rad",
    "dbm": "db",
}
_ROLE_WORDS = {
    "x": "x east easting",
    "y": "y north northing",
    "z": "z",
    "height": "alt altitude ele elev elevation height depth",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "from": "from source src tx sender transmitter u i",
    "to": "to target dst dest destination rx receiver v j",
    "cost": "cost power weight energy",
    "loss": "loss pathloss attenuation",
    "gain": "gain rssi rss",
}
_ROLES = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}
_PLACE_WORDS = "coordinates|coordinate|coords|coord|position|pos|location|loc"
_FILLER = re.compile(f"{_PLACE_WORDS}|axis|node|id|gps|geo|wgs84|utm|decimal|in|path|link|mean|avg")
_JOINED = re.compile(f"(?:{_PLACE_WORDS})([xyz])|([xyz])(?:{_PLACE_WORDS})")
_ID_WORDS = ["id", "node", "name", "label", "mac", "eui", "address"]
_ID_WORDS += ["sensor", "device", "gateway", "mote", "site", "station"]
POSITION = re.compile(f"{_PLACE_WORDS}|xyz?|geom(?:etry)?|wkt", re.IGNORECASE)
# What a document wraps around a position, as in graphics.x or site.geo.lat.
_WRAPPING = re.compile(
    r"\A.*\.(?=lat|lon|lng|alt|pos|loc|coord)|\A(?:graphics|geometry|data|attributes)\.", re.I
)
_TRANSLATED = re.compile(r"(?i)\b(lat|long)itud(?:ine|in|a)?\b")
_PAIRS = ({"x", "y"}, {"lat", "lon"}, {"from", "to"})


class Heading(NamedTuple):
    role: str | None
    unit: str | None


def read_heading(name: str) -> Heading:
    """
    >>> read_heading("X_location (km)"), read_heading("x_velocity")
    (Heading(role='x', unit='km'), Heading(role=None, unit=None))
    """
    unit = next((_UNIT_WORDS[word] for word in _words(name) if word in _UNIT_WORDS), None)
    words = [
        word
        for word in _words(re.split(r"[(\[]", name)[0])
        if word not in _UNIT_WORDS and not _FILLER.fullmatch(word)
    ]
    if words == ["tx", "power"]:
        words = ["power"]
    if len(words) != 1:
        return Heading(None, unit)
    joined = _JOINED.fullmatch(words[0])
    return Heading(joined[1] or joined[2] if joined else _ROLES.get(words[0]), unit)


def id_rank(name: str) -> int | None:
    """How well the heading fits a column of node ids: 0 is best, `None` is not at all."""
    words = _words(name)
    if words in (["id"], ["node", "id"], ["nodeid"], ["node"]):
        return 0
    if words and words[-1] in _ID_WORDS:
        return 1 + _ID_WORDS.index(words[-1])
    return None


def read_headings(header: Sequence[str]) -> list[Heading]:
    """Each heading. Nested and foreign names count only if the plain ones give no network."""
    if not names_network(header):
        inner = [_TRANSLATED.sub(r"\1", _WRAPPING.sub("", name)) for name in header]
        header = inner if names_network(inner) else header
    return [read_heading(name) for name in header]


def names_network(header: Sequence[str]) -> bool:
    """Whether the row is the header of positions or of links."""
    roles = {read_heading(name).role for name in header}
    return any(pair <= roles for pair in _PAIRS)


def names_positions(header: Sequence[str]) -> bool:
    roles = {heading.role for heading in read_headings(header)}
    return any(pair <= roles for pair in _PAIRS[:2])


def names_cost(header: Sequence[str]) -> bool:
    return any(read_heading(name).role in ("cost", "loss", "gain") for name in header)


def _words(name: str) -> list[str]:
    name = name.replace("dB", " db").replace("\N{DEGREE SIGN}", " deg")
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
